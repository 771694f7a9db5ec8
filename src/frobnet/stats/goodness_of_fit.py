"""Lei's (2016) goodness-of-fit test for block models, and the sequential choice of K."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator, eigsh, svds
from scipy.special import gammaincc

from frobnet.stats.arrays import DENSE_NODES, Adjacency, Array, dense, ratio
from frobnet.stats.blocks import block_estimate, draw_dense, draw_graph, ordered_pairs
from frobnet.stats.communities import detect_communities

BOOTSTRAP_DRAWS = 50
# Chiani's (2014) shifted gamma approximation of the Tracy-Widom law for real matrices.
_SHAPE, _SCALE, _SHIFT = 46.44604884387787, 0.18605402228279347, 9.848007781128567


class Step(NamedTuple):
    k: int
    graph: int
    statistic: float
    pvalue: float


def tracy_widom_tail(x: float) -> float:
    return float(gammaincc(_SHAPE, max(x + _SHIFT, 0) / _SCALE))


def fit_test(
    adjacency: Adjacency, labels: Array, k: int, directed: bool, rng: np.random.Generator
) -> tuple[float, float]:
    """Statistic and p-value for "these k communities explain the graph".

    The extreme eigenvalues of (A - P) / sqrt((n - 1) P (1 - P)) are standardised by draws from
    the fitted model, then referred to Tracy-Widom. Directed graphs use the top singular value.
    """
    n = len(labels)
    matrix = block_estimate(adjacency, labels, k)
    has_pairs = ordered_pairs(np.bincount(labels, minlength=k)) > 0
    scale = ratio(has_pairs, np.sqrt((n - 1) * matrix * (1 - matrix)))
    if n <= DENSE_NODES:
        fitted = matrix[labels][:, labels] * (1 - np.eye(n))
        draws = draw_dense(np.broadcast_to(fitted, (BOOTSTRAP_DRAWS, n, n)), directed, rng)
        residuals = (np.array([dense(adjacency), *draws]) - fitted) * scale[labels][:, labels]
        if directed:
            extremes = np.linalg.svd(residuals, compute_uv=False)[:, :1]
        else:
            extremes = np.abs(np.linalg.eigvalsh(residuals)[:, [0, -1]])
    else:
        graphs = (
            draw_graph(matrix, labels, directed, rng) if draw else adjacency
            for draw in range(BOOTSTRAP_DRAWS + 1)
        )
        extremes = np.array([_extremes(graph, labels, matrix, scale, directed) for graph in graphs])

    z = ratio(extremes[0] - extremes[1:].mean(axis=0), extremes[1:].std(axis=0, ddof=1))
    statistic = float(_SHAPE * _SCALE - _SHIFT + np.sqrt(_SHAPE) * _SCALE * z.max())
    return statistic, min(1.0, len(z) * tracy_widom_tail(statistic))


def sequential_k(
    graphs: Sequence[Adjacency], directed: bool, alpha: float, most: int, rng: np.random.Generator
) -> tuple[int, list[Step]]:
    """The paper's joint rule: K rises while every graph rejects it, up to `most` or n / 2."""
    most = max(1, min(most, *(graph.shape[0] // 2 for graph in graphs)))
    steps: list[Step] = []
    for k in range(1, most + 1):
        for index, graph in enumerate(graphs):
            labels = detect_communities(graph, k, directed)
            steps.append(Step(k, index, *fit_test(graph, labels, k, directed, rng)))
        if any(step.pvalue > alpha for step in steps[-len(graphs) :]):
            break
    return steps[-1].k, steps


def _extremes(
    graph: Adjacency, labels: Array, matrix: Array, scale: Array, directed: bool
) -> Array:
    """The residual matrix as sparse minus low rank, so that it is never formed."""
    if not scale.any():
        return np.zeros(1 if directed else 2)
    edges = sparse.coo_array(graph).astype(float)
    edges.data = scale[labels[edges.row], labels[edges.col]]
    member, expected = np.eye(len(matrix))[labels], matrix * scale
    residual = aslinearoperator(
        edges.tocsr() + sparse.diags_array(np.diagonal(expected)[labels])
    ) - aslinearoperator(member @ expected) @ aslinearoperator(member.T)
    if directed:
        return svds(residual, 1, rng=0, tol=1e-2, return_singular_vectors=False)
    values = eigsh(residual, 2, which="BE", rng=0, tol=1e-4, return_eigenvectors=False)
    return np.abs(np.sort(values))
