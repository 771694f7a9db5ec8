"""Write the report, the run's last lines and the record of its config and inputs."""

import platform
from importlib.metadata import version
from pathlib import Path

from frobnet.files import load_table, read_json, write_json, write_text
from frobnet.report.page import page
from frobnet.report.verdict import Run, summary
from job import Job

_PACKAGES = ("frobnet", "snakemake", "numpy", "scipy", "pandas", "matplotlib", "nibabel")


def main(job: Job) -> None:
    report = job.output("html")

    def by_key(suffix: str) -> dict[str, Path]:
        paths = (path for path in job.inputs["results"] if path.suffix == suffix)
        return {path.relative_to(report.parent).with_suffix("").as_posix(): path for path in paths}

    notes = [read_json(path) for path in by_key(".json").values()]
    run = Run(
        **job.settings,
        tables={key: load_table(path) for key, path in by_key(".csv").items()},
        warnings=list(dict.fromkeys(line for each in notes for line in each["warnings"])),
    )
    record = {
        "config": run.config,
        "dataset": run.dataset if run.config["fmri"]["enabled"] else None,
        "versions": {"python": platform.python_version()} | {x: version(x) for x in _PACKAGES},
        "inputs": {path: digest for each in notes for path, digest in each["inputs"].items()},
    }
    figures = {key: path.read_bytes() for key, path in by_key(".png").items()}
    write_json(job.output("record"), record)
    write_text(job.output("summary"), summary(run, str(report)))
    write_text(report, page(run, figures, record))
