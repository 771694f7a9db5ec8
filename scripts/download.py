"""Fetch one subject's StarPlus file."""

from frobnet.sources.download import download
from job import Job


def main(job: Job) -> None:
    download(job.output("mat"), job.wildcards["subject"], **job.settings)
