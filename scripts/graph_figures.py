"""Draw one subject's graph in each period, on one layout: Figures 2-4."""

from frobnet.figures.fmri import graph_figure
from frobnet.figures.palette import DATASETS, ring
from frobnet.figures.style import save
from frobnet.files import load_table
from frobnet.fmri.tables import graphs_of, labels_of, regions_of
from job import Job


def main(job: Job) -> None:
    subject, communities = job.settings["subject"], load_table(job.input("communities"))
    regions, labels = regions_of(communities, subject), labels_of(communities, subject)
    graphs = graphs_of(load_table(job.input("edges")), subject, regions)
    angles = ring(next(iter(labels.values())))
    data = f"{DATASETS[job.wildcards['dataset']]}, reading {job.wildcards['reading']}"
    for period, *paths in zip(graphs, job.outputs["png"], job.outputs["pdf"], strict=True):
        title = f"Subject {subject}, {period}\n{data}"
        save(graph_figure(graphs[period], labels[period], regions, angles, title), paths)
