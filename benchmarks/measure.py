"""Time and peak memory."""

import os
import subprocess
import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Finding(NamedTuple):
    text: str
    met: bool


def fastest(work: Callable[[], Any], repeats: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def peak_megabytes(work: Callable[[], Any]) -> float:
    """What Python and NumPy allocate during the call."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def in_process(
    command: Sequence[str | Path], folder: Path | None = None, environment: Mapping[str, str] = {}
) -> tuple[float, float, str]:
    """Seconds, the resident megabytes of the largest process in the tree, and the output."""
    start = time.perf_counter()
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed:\n{output[-3000:]}")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * unit / 1e6, output
