"""Choose each subject's K for all its periods together, and detect the communities."""

import pandas as pd

from frobnet.files import load_table, write_table
from frobnet.fmri.analysis import Analysis
from frobnet.fmri.tables import community_table, graphs_of, step_table
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    edges, communities, steps = load_table(job.input("edges")), [], []
    for recording in load_recordings(job.inputs["series"]):
        subject, regions = recording.subject, recording.regions
        analysis = Analysis(subject, job.wildcards["reading"], **job.settings)
        labels, tried = analysis.find_communities(graphs_of(edges, subject, regions))
        communities.append(community_table(subject, regions, labels))
        steps.append(step_table(subject, list(labels), tried))
    write_table(job.output("communities"), pd.concat(communities))
    write_table(job.output("steps"), pd.concat(steps))
