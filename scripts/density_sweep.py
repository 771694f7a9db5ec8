"""Repeat Table 4 at each density."""

import pandas as pd

from frobnet.files import write_table
from frobnet.fmri.analysis import Analysis
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    settings = job.settings
    tables = [
        Analysis(recording.subject, reading, density=density, **settings["analysis"])
        .from_scratch(recording.periods(reading, settings["periods"]))
        .assign(reading=reading, density=density)
        for recording in load_recordings(job.inputs["series"])
        for reading in settings["readings"]
        for density in sorted(settings["densities"])
    ]
    write_table(job.output("sweep"), pd.concat(tables))
