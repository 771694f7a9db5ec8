"""The cells of a simulation grid, and how they split into jobs. Light enough for a Snakefile."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import factorial
from typing import Any, NamedTuple

# Block estimates drawn in one job: well under a minute of work.
_DRAWS_A_JOB = 60_000_000


class Model(NamedTuple):
    """G has n_g nodes and probabilities p within and q between communities; m graphs a side."""

    n_g: int
    n_h: int
    p: float
    q: float
    m: int
    matching: str = "known"


class Cell(NamedTuple):
    """H has G's probabilities plus epsilon. In a null cell, epsilon only names the repeat."""

    tau: float
    epsilon: float
    K: int
    d: int
    null: bool

    @property
    def audited(self) -> bool:
        return not self.null or self.epsilon == 0


def model_of(simulation: Mapping[str, Any]) -> Model:
    return Model(*(simulation[name] for name in Model._fields))


def cells_of(simulation: Mapping[str, Any]) -> list[Cell]:
    """A size cell and a power cell for each setting, and the audit's null at epsilon = 0."""
    cells = set()
    for tau, epsilon, k, d in product(*(simulation[name] for name in Cell._fields[:4])):
        cells |= {Cell(tau, epsilon, k, d, True), Cell(tau, epsilon, k, d, epsilon == 0)}
        cells.add(Cell(tau, 0.0, k, d, True))
    return sorted(cells)


def batches(cells: Sequence[Cell], model: Model, replicates: int) -> list[list[Cell]]:
    """Consecutive cells that fill a job. A cell is never split."""
    jobs: list[list[Cell]] = []
    load = _DRAWS_A_JOB
    for cell in cells:
        draws = replicates * _draws(cell, model)
        if load + draws > _DRAWS_A_JOB:
            jobs.append([])
            load = 0
        jobs[-1].append(cell)
        load += draws
    return jobs


def minutes(cells: Sequence[Cell], model: Model, replicates: int) -> int:
    """A generous time limit for a job."""
    return 5 + 5 * replicates * sum(_draws(cell, model) for cell in cells) // _DRAWS_A_JOB


def _draws(cell: Cell, model: Model) -> int:
    # The infimum tries every order of up to 8 communities.
    search = 200 + factorial(min(cell.K, 8)) if model.matching == "infimum" else 0
    return model.m * cell.K * (cell.K + 1) + search
