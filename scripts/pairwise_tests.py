"""Test each pair of periods: Table 4."""

import pandas as pd

from frobnet.files import load_table, write_table
from frobnet.fmri.analysis import Analysis
from frobnet.fmri.tables import graphs_of, labels_of
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    edges, communities = load_table(job.input("edges")), load_table(job.input("communities"))
    reading, tables = job.wildcards["reading"], []
    for recording in load_recordings(job.inputs["series"]):
        analysis = Analysis(recording.subject, reading, **job.settings["analysis"])
        tables.append(
            analysis.pairwise_tests(
                recording.periods(reading, job.settings["periods"]),
                graphs_of(edges, recording.subject, recording.regions),
                labels_of(communities, recording.subject),
            )
        )
    write_table(job.output("table4"), pd.concat(tables))
