"""`frobnet init`: write the workflow into a folder, never over a file that is there."""

import shlex
from argparse import Namespace
from pathlib import Path

import frobnet
from frobnet.errors import InputError, listing
from frobnet.files import whole_file

PARTS = ("Snakefile", "workflow", "profiles", "config", "envs", "scripts")


def workflow_root() -> Path:
    """Where the workflow's files are: inside an installed wheel, or at the top of a checkout."""
    package = Path(frobnet.__file__).parent
    return package / "template" if (package / "template").is_dir() else package.parents[1]


def run(arguments: Namespace) -> None:
    root, directory = workflow_root(), arguments.directory
    files = {
        directory / path.relative_to(root): path.read_bytes()
        for part in PARTS
        for path in (root / part, *sorted((root / part).rglob("*")))
        if path.is_file() and "__pycache__" not in path.parts
    }
    folders = {folder for path in files for folder in path.parents}
    in_the_way = sorted(folder for folder in folders if folder.exists() and not folder.is_dir())
    in_the_way += [
        path
        for path, content in files.items()
        if (path.exists() or path.is_symlink())
        and not (path.is_file() and path.read_bytes() == content)
    ]
    if in_the_way:
        raise InputError(
            f"{directory}: nothing was written, because {listing(in_the_way)} already exists and "
            "would be overwritten. Choose a new folder."
        )
    for path, content in files.items():
        if not path.exists():
            with whole_file(path) as partial:
                partial.write_bytes(content)
    print(
        f"The workflow is in {directory}. Its settings are in config/config.yaml. Next:\n"
        f"  cd {shlex.quote(str(directory))}\n  snakemake --cores 8"
    )
