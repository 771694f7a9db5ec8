"""Decide what is an edge, and keep a record of each decision. Sparse input stays sparse."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from frobnet.errors import InputError, counted
from frobnet.graphs.direction import orient
from frobnet.graphs.raw import RawGraph
from frobnet.limits import check_limit
from frobnet.stats.arrays import CACHED_ENTRIES, Array, strongest


@dataclass(frozen=True)
class EdgeRules:
    directed: bool | None = None
    threshold: float | None = None
    density: float | None = None
    repeats: str = "max"

    def __post_init__(self) -> None:
        if not all(isinstance(value, Real | None) for value in (self.threshold, self.density)):
            raise InputError("threshold and density must be numbers.")
        if self.threshold is not None and self.density is not None:
            raise InputError("Give a threshold or a density, not both.")
        if self.threshold is not None and not self.threshold >= 0:
            raise InputError("threshold is compared with |weight|, so it must be 0 or more.")
        if self.density is not None and not 0 < self.density <= 1:
            raise InputError("density is the share of pairs to keep: above 0 and at most 1.")
        if self.repeats not in ("max", "sum"):
            raise InputError(f"repeats must be 'max' or 'sum', not {self.repeats!r}.")

    @property
    def thresholds(self) -> bool:
        return self.threshold is not None or self.density is not None


@dataclass(frozen=True)
class Graph:
    raw: RawGraph
    adjacency: sparse.csr_array
    directed: bool
    notes: tuple[str, ...]


def binarise(raw: RawGraph, rules: EdgeRules, extra_nodes: int = 0) -> Graph:
    """`extra_nodes` are those that an edge list cannot show, because they have no edges."""
    n = raw.weights.shape[0] + extra_nodes
    if n < 2:
        raise InputError(f"{raw.source}: a graph needs at least 2 nodes, and this has {n}.")
    notes = list(raw.notes)
    strength = _strengths(raw, rules.repeats, notes)
    if extra_nodes:
        strength.resize((n, n))
        notes.append(f"{counted(extra_nodes, 'node')} without edges added from the labels")
    weighted = strength.nnz > 0 and not strength.data.min() == strength.data.max() == 1

    if not rules.thresholds:
        if weighted and strength.nnz > 0.9 * n * (n - 1) and np.ptp(strength.data) > 0:
            raise InputError(
                f"{raw.source}: nearly every pair has a weight, so nearly every pair would be an "
                "edge. Set density (say 0.3) or threshold; a threshold of 0 keeps them all."
            )
        notes.append("every non-zero weight is an edge" if weighted else "no weights")
        strength = _with_data(strength, np.ones(strength.nnz, bool))
    strength, directed = orient(strength, raw, rules.directed, notes)
    if rules.thresholds:
        empty = np.flatnonzero(strength.sum(axis=0) + strength.sum(axis=1) == 0)
        empty = empty[empty < n - extra_nodes]
        if len(empty):
            notes.append(f"no weights, so no edges, for {raw.name_nodes(empty)}")
        strength = _threshold(strength, directed, rules, notes)
    check_limit("edges", strength.nnz // (1 if directed else 2), raw.source)
    return Graph(raw, strength, directed, tuple(notes))


def _with_data(matrix: sparse.csr_array, data: Array) -> sparse.csr_array:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _strengths(raw: RawGraph, repeats: str, notes: list[str]) -> sparse.csr_array:
    """|weight| for each ordered pair of different nodes. The caller's arrays are not changed."""
    if isinstance(raw.weights, np.ndarray):
        matrix = _from_dense(raw.weights, raw.source)
    elif raw.weights.format == "coo":
        matrix = _merge_repeats(raw.weights, repeats, notes)
    else:
        matrix = raw.weights.tocsr()
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
    loops = int(np.count_nonzero(matrix.diagonal()))
    notes.append(f"{counted(loops, 'loop')} dropped" if loops else "no loops")
    if loops or not matrix.data.all():
        entries = matrix.tocoo()
        matrix = _with_data(matrix, np.where(entries.row == entries.col, 0, matrix.data)).copy()
        matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError(_missing_weights(raw, matrix))
    if matrix.nnz and matrix.data.min() < 0:
        notes.append("negative weights count by their size")
        matrix = _with_data(matrix, np.abs(matrix.data.astype(float)))
    return matrix


def _from_dense(weights: Array, source: str) -> sparse.csr_array:
    """A few rows at a time, while they are in the cache: several times quicker than SciPy."""
    n = len(weights)
    step, total = 1 + CACHED_ENTRIES // n, 0
    data, columns, ends = [], [], [np.zeros(1, int)]
    for first in range(0, n, step):
        rows = weights[first : first + step].ravel()
        places = np.flatnonzero(rows != 0)
        data.append(rows[places])
        columns.append(places.astype(np.int32) % n)
        ends.append(total + np.searchsorted(places, np.arange(n, len(rows) + 1, n)))
        total += len(places)
        check_limit("edges", total // 2, source)
    values = np.concatenate(data, dtype=np.float32 if weights.dtype == np.float16 else None)
    layout = np.concatenate(columns), np.concatenate(ends, dtype=np.int32)
    return sparse.csr_array((values, *layout), shape=(n, n))


def _merge_repeats(listed: Any, repeats: str, notes: list[str]) -> sparse.csr_array:
    listed = sparse.coo_array((listed.data.astype(float), listed.coords), shape=listed.shape)
    matrix = listed.tocsr()
    repeated = listed.nnz - matrix.nnz
    if not repeated:
        notes.append("no repeated edges")
    elif repeats == "sum":
        notes.append(f"{counted(repeated, 'repeated edge')} merged, adding their weights")
    else:
        notes.append(f"{counted(repeated, 'repeated edge')} merged, keeping the strongest")
        order = np.lexsort((np.abs(listed.data), listed.col, listed.row))
        pair = listed.row[order].astype(np.int64) * listed.shape[0] + listed.col[order]
        matrix.data = listed.data[order][np.r_[pair[1:] != pair[:-1], True]]
    return matrix


def _missing_weights(raw: RawGraph, matrix: sparse.csr_array) -> str:
    missing = _with_data(matrix, ~np.isfinite(matrix.data))
    whole = np.flatnonzero(missing.sum(axis=1) == matrix.shape[0] - 1)
    if len(whole):
        return (
            f"{raw.source}: every weight of {raw.name_nodes(whole)} is missing, as happens for a "
            "constant or empty region. Remove its row, column and label."
        )
    pair = raw.name_nodes([ends[0] for ends in missing.nonzero()])
    return f"{raw.source}: the weight between {pair} is missing or infinite. Use 0 for no edge."


def _threshold(
    strength: sparse.csr_array, directed: bool, rules: EdgeRules, notes: list[str]
) -> sparse.csr_array:
    n = strength.shape[0]
    candidates = strength if directed else sparse.triu(strength, format="csr")
    weights = candidates.data.astype(float)
    if rules.density is None:
        keep = candidates.data >= rules.threshold
        notes.append(f"|weight| of at least {rules.threshold:g} is an edge")
    else:
        wanted = round(rules.density * n * (n - 1) / (1 if directed else 2))
        keep = strongest(weights, wanted)
        notes.append(f"the {keep.sum():,} largest |weights| are edges")
        if keep.sum() < wanted:
            notes.append(f"too few non-zero weights for density {rules.density:g}")
        elif keep.any() and (weights[~keep] == weights[keep].min()).any():
            notes.append("ties at the cut go to the earlier nodes")
    kept = _with_data(candidates, keep).copy()
    kept.eliminate_zeros()
    return kept if directed else kept + kept.T
