"""Correlation graphs of equal density, and their communities."""

from collections.abc import Mapping, Sequence

import numpy as np

from frobnet.errors import InputError
from frobnet.limits import MOST_CHOSEN
from frobnet.stats.arrays import Array, strongest
from frobnet.stats.communities import detect_communities
from frobnet.stats.goodness_of_fit import Step, sequential_k
from frobnet.stats.matching import align_labels


def edge_count(regions: int, density: float) -> int:
    return max(1, round(density * regions * (regions - 1) / 2))


def strongest_pairs(correlations: Array, count: int) -> Array:
    """Rank by |r|. Pairs that tie, up to rounding, go in the order of the regions."""
    return strongest(np.round(correlations, 12), count)


def correlation_graph(values: Array, density: float) -> tuple[Array, Array]:
    """The adjacency matrix and the correlations of images x regions."""
    correlations = np.corrcoef(values, rowvar=False)
    upper = np.triu_indices(len(correlations), 1)
    adjacency = np.zeros(correlations.shape, bool)
    adjacency[upper] = strongest_pairs(correlations[upper], edge_count(len(adjacency), density))
    return adjacency | adjacency.T, correlations


def choose_k(
    graphs: Sequence[Array], k: int | str, alpha: float, rng: np.random.Generator
) -> tuple[int, list[Step]]:
    """The paper's joint sequential choice if k is "auto", else k itself."""
    if isinstance(k, str):
        return sequential_k(graphs, False, alpha, MOST_CHOSEN, rng)
    if 2 * k > len(graphs[0]):
        raise InputError(
            f"fmri.K is {k}, too many for {len(graphs[0])} regions. "
            f"Use at most {len(graphs[0]) // 2}, or auto."
        )
    return k, []


def communities(graphs: Mapping[str, Array], k: int) -> dict[str, Array]:
    """Detected in each graph alone, then numbered to agree with the first graph's."""
    found = {name: detect_communities(graph, k, False) for name, graph in graphs.items()}
    first = next(iter(found.values()))
    return {name: align_labels(labels, first, k) for name, labels in found.items()}
