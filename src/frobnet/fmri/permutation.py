"""A test of two periods that swaps their segments and rebuilds the graphs.

Correlation edges share the noise of one recording, so no formula for independent edges holds.
"""

from collections.abc import Sequence

import numpy as np

from frobnet.fmri.networks import choose_k, correlation_graph, edge_count, strongest_pairs
from frobnet.fmri.recording import Segment
from frobnet.stats.arrays import Array, ratio
from frobnet.stats.communities import detect_communities

PERMUTATION, PERMUTATION_HOLM = "permutation", "permutation-holm"
_CHUNK_NUMBERS = 1_000_000
Pairs = list[tuple[Array, Array]]


def paired(first: Sequence[Segment], second: Sequence[Segment]) -> Pairs:
    """Pair segments that are nearest in time, within a trial where possible."""
    a, b = (np.array([segment[:2] for segment in side]) for side in (first, second))
    trial_gap, image_gap = np.abs(a[:, None] - b).reshape(-1, 2).T
    partners: dict[int, int] = {}
    taken = set()
    for place in np.lexsort((image_gap, trial_gap)):
        i, j = divmod(int(place), len(b))
        if i not in partners and j not in taken:
            partners[i] = j
            taken.add(j)
    return [equal_length(first[i], second[j]) for i, j in sorted(partners.items())]


def equal_length(first: Segment, second: Segment) -> tuple[Array, Array]:
    length = min(len(first.values), len(second.values))
    return first.values[:length], second.values[:length]


def standardised_sides(pairs: Pairs) -> list[Array]:
    """Each side with mean 0 and variance 1, so that a swap mixes correlations and nothing else."""
    sides = [np.concatenate(side) for side in zip(*pairs, strict=True)]
    return [ratio(side - side.mean(axis=0), side.std(axis=0)) for side in sides]


def pooled_communities(
    values: Array, density: float, k: int | str, alpha: float, rng: np.random.Generator
) -> Array:
    """Labels from both sides together. At equal density, one community could show nothing."""
    graph = correlation_graph(values, density)[0]
    return detect_communities(graph, max(2, choose_k([graph], k, alpha, rng)[0]), False)


def permutation_test(
    pairs: Pairs, labels: Array, density: float, permutations: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The statistic, sum over blocks of pairs x (p - q)^2, and its p-value."""
    n = len(labels)
    rows, columns = np.triu_indices(n, 1)
    low, high = np.sort([labels[rows], labels[columns]], axis=0)
    block = np.unique(low * n + high, return_inverse=True)[1]
    member = np.eye(block.max() + 1, dtype=np.float32)[block]

    # A graph needs only sums and products, and these add up over segments.
    starts = np.cumsum([len(first) for first, _ in pairs])
    first, second = (
        np.array([_sums(part, rows, columns) for part in np.split(side, starts[:-1])])
        for side in standardised_sides(pairs)
    )

    def block_edges(sums: Array) -> Array:
        mean, square, product = np.split(sums / starts[-1], [n, 2 * n], axis=1)
        scale = ratio(1, np.sqrt(np.maximum(square - mean**2, 0)))
        covariance = product - mean[:, rows] * mean[:, columns]
        correlations = covariance * scale[:, rows] * scale[:, columns]
        return strongest_pairs(correlations, edge_count(n, density)) @ member

    def statistics(swaps: Array) -> Array:
        moved = swaps @ (second - first)
        gap = block_edges(first.sum(axis=0) + moved) - block_edges(second.sum(axis=0) - moved)
        return (gap.astype(float) ** 2 / np.bincount(block)).sum(axis=1)

    observed = statistics(np.zeros((1, len(pairs))))[0]
    chunk, as_large = 1 + _CHUNK_NUMBERS // len(rows), 0
    for done in range(0, permutations, chunk):
        swaps = rng.random((min(chunk, permutations - done), len(pairs))) < 0.5
        as_large += int((statistics(swaps) >= observed - 1e-9).sum())
    return float(observed), (1 + as_large) / (1 + permutations)


def _sums(values: Array, rows: Array, columns: Array) -> Array:
    products = values.T @ values
    return np.concatenate([values.sum(axis=0), np.diagonal(products), products[rows, columns]])
