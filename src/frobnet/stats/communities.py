"""Spectral community detection. The result is a function of the graph alone."""

import numpy as np
from scipy import linalg, sparse
from scipy.cluster.vq import ClusterError, kmeans2, vq
from scipy.sparse.linalg import eigsh, svds

from frobnet.stats.arrays import DENSE_NODES, Adjacency, Array, dense, ratio


def detect_communities(adjacency: Adjacency, k: int, directed: bool) -> Array:
    """Labels 0 .. k-1, none of them empty, numbered in order of first appearance.

    k-means clusters the directions of the leading eigenvectors of the degree-regularised
    adjacency matrix. It starts from the rows that pivoted QR picks, so it needs no restarts.
    """
    if k == 1:
        return np.zeros(adjacency.shape[0], int)
    embedding = _embed(adjacency, k, directed)
    length = np.linalg.norm(embedding, axis=1)
    placed = length > 1e-6 * length.max()
    points = embedding[placed] / length[placed, None]
    centres = points[linalg.qr(embedding[placed].T, mode="r", pivoting=True)[1][:k]]
    try:
        found = kmeans2(points, centres, minit="matrix", missing="raise", check_finite=False)[1]
    except ClusterError:
        found = vq(points, centres)[0]

    # Nodes that the eigenvectors miss, such as isolated ones, fit the sparsest community best.
    degree = adjacency.sum(axis=0) + adjacency.sum(axis=1)
    labels = np.full(
        len(placed), (np.bincount(found, degree[placed]) / np.bincount(found)).argmin()
    )
    labels[placed] = found
    return np.argsort(np.argsort(np.unique(labels, return_index=True)[1]))[labels]


def count_communities(adjacency: sparse.csr_array, most: int) -> int:
    """How many communities stand out from noise and from differences in degree.

    That is the number of negative eigenvalues of the Bethe Hessian (r^2 - 1) I - r A + D,
    at r and -r for r^2 the mean excess degree. Direction is ignored.
    """
    graph = (adjacency + adjacency.T).astype(bool).astype(float)
    degree = graph.sum(axis=1)
    excess = float(ratio(degree @ degree, degree.sum())) - 1
    if excess <= 1:
        return 1
    # By Sylvester's law of inertia these are the eigenvalues outside (-1, 1) after scaling.
    scale = sparse.diags_array((excess - 1 + degree) ** -0.5)
    values = _leading(np.sqrt(excess) * scale @ graph @ scale, min(most, len(degree)))[0]
    return max(1, int((np.abs(values) > 1).sum()))


def _embed(adjacency: Adjacency, k: int, directed: bool) -> Array:
    n = adjacency.shape[0]
    graph = dense(adjacency) if _is_small(n, k) else sparse.csr_array(adjacency)
    if not graph.sum():
        return np.eye(n, k)
    mean_degree = max(graph.sum() / n, 1)
    sent, received = ((graph.sum(axis=axis) + mean_degree) ** -0.5 for axis in (1, 0))
    scaled = graph * sent[:, None] * received
    if not directed:
        return _leading(scaled, k)[1]
    if _is_small(n, k):
        left, _, right = linalg.svd(scaled)
    else:
        left, _, right = svds(scaled.tocsr(), k, rng=0, tol=1e-2)
    return np.hstack([left[:, :k], right[:k].T])


def _leading(matrix: Adjacency, k: int) -> tuple[Array, Array]:
    """The k eigenpairs that are largest in size."""
    n = matrix.shape[0]
    if not _is_small(n, k):
        return eigsh(matrix.tocsr(), k, rng=0, tol=1e-4)
    values, vectors = linalg.eigh(dense(matrix), driver="evd", check_finite=False)
    leading = np.argsort(-np.abs(values + 1e-9), kind="stable")[:k]  # ties go to the positive
    return values[leading], vectors[:, leading]


def _is_small(n: int, k: int) -> bool:
    return n <= max(DENSE_NODES // 3, 2 * k + 1)
