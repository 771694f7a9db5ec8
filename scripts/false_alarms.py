"""Measure each subject's false alarms on random halves of one period."""

import pandas as pd

from frobnet.files import write_table
from frobnet.fmri.analysis import Analysis
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    reading, settings = job.wildcards["reading"], job.settings
    tables = [
        Analysis(recording.subject, reading, **settings["analysis"]).false_alarms(
            recording.periods(reading, settings["periods"]), settings["splits"]
        )
        for recording in load_recordings(job.inputs["series"])
    ]
    write_table(job.output("rates"), pd.concat(tables))
