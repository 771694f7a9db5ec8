"""Correlate the regions in each period and keep the strongest pairs."""

import pandas as pd

from frobnet.files import write_table
from frobnet.fmri.tables import edge_table
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    tables = [
        edge_table(
            recording.subject,
            recording.regions,
            recording.periods(job.wildcards["reading"], job.settings["periods"]),
            job.settings["density"],
        )
        for recording in load_recordings(job.inputs["series"])
    ]
    write_table(job.output("edges"), pd.concat(tables))
