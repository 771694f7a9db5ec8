"""Repeat Table 4 at each density."""

import pandas as pd

from frobnet.files import write_table
from frobnet.fmri.analysis import Analysis
from frobnet.sources.store import load_recordings
from job import Job


def main(job: Job) -> None:
    settings, tables = job.settings, []
    for recording in load_recordings(job.inputs["series"]):
        for reading in settings["readings"]:
            periods = recording.periods(reading, settings["periods"])
            for density in sorted(settings["densities"]):
                analysis = Analysis(
                    recording.subject, reading, density=density, **settings["analysis"]
                )
                tables.append(
                    analysis.from_scratch(periods).assign(reading=reading, density=density)
                )
    write_table(job.output("sweep"), pd.concat(tables))
