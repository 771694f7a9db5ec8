import json

import pytest

from frobnet.cli import main


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys):
    """`frobnet compare`, of a file with itself by default. Gives the JSON, or the error."""

    def command(g, *options, h=None, labels=None):
        arguments = ["compare", "--json", "--g", g, "--h", h or g, *options]
        if labels:
            arguments += ["--labels-g", labels, "--labels-h", labels]
        status = main([str(argument) for argument in arguments])
        out, error = capsys.readouterr()
        return error if status else json.loads(out)

    return command
