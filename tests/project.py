"""A fresh copy of the workflow, run the way a user runs it."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from frobnet.cli import main

ROOT = Path(__file__).parents[1]
ONLY_FMRI = {"enabled": False}
# The smallest fMRI run that still uses every rule.
LIGHT = {"readings": ["images"], "splits": 6, "densities": [0.3], "permutations": 99}


class Project:
    def __init__(self, folder, **config):
        self.folder = folder
        with contextlib.redirect_stdout(io.StringIO()):
            assert main(["init", str(folder)]) == 0
        self.environment = {"FROBNET_OFFLINE": "1"}
        self.configure(**config)

    def configure(self, **config):
        self.results = self.folder / "results" / config.get("name", "paper")
        (self.folder / "variant.yaml").write_text(yaml.safe_dump(config, sort_keys=False))

    def command(self, *arguments, cores=8):
        options = ["--configfile", "variant.yaml", "--cores", str(cores)]
        return [sys.executable, "-m", "snakemake", *options, *arguments]

    def run(self, *arguments, cores=8, fails=False, prefix=()):
        done = subprocess.run(
            [*prefix, *self.command(*arguments, cores=cores)],
            cwd=self.folder,
            env=os.environ | self.environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=900,
        )
        assert bool(done.returncode) == fails, done.stdout[-6000:]
        assert "Traceback" not in done.stdout, done.stdout[-6000:]
        return done.stdout

    def pending_rules(self):
        lines = self.run("--dry-run").splitlines()
        return {line.split()[1][:-1] for line in lines if line.startswith(("rule ", "localrule "))}

    def table(self, name):
        return pd.read_csv(self.results / name, dtype={"subject": str, "ratio": str})

    def contents(self):
        paths = (path for path in self.results.rglob("*") if path.is_file())
        return {str(path.relative_to(self.results)): path.read_bytes() for path in paths}


def differing(one, other):
    return sorted(name for name in one | other if one.get(name) != other.get(name))


def tool(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"{names[0]} is not installed")
