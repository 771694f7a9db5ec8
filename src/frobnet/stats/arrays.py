"""Array types and the small operations on them that every statistic needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
# A square 0/1 matrix without loops: a NumPy array or a SciPy CSR array. Rows are sources.
Adjacency: TypeAlias = Any

# Up to this many nodes, dense linear algebra is the quicker kind.
DENSE_NODES = 300
# A tail that underflows is reported as this, never as 0.
SMALLEST_PVALUE = 1e-300


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is 0."""
    defined = np.not_equal(bottom, 0)
    return np.where(defined, np.divide(top, np.where(defined, bottom, 1)), otherwise)


def standard_error(rate: float, replicates: int) -> float:
    return float(np.sqrt(rate * (1 - rate) / replicates))


def dense(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def strongest(weights: Array, count: int) -> Array:
    """Mark the `count` largest |weights| along the last axis. Ties go to the earlier place."""
    strength = np.abs(weights)
    count = min(count, strength.shape[-1])
    if count == 0:
        return np.zeros(strength.shape, bool)
    cut = np.partition(strength, -count, axis=-1)[..., -count, None]
    above, tied = strength > cut, strength == cut
    room = count - above.sum(axis=-1, keepdims=True)
    return above | (tied & (tied.cumsum(axis=-1) <= room))


def holm(pvalues: Array) -> Array:
    """Holm's step-down adjustment, valid under any dependence."""
    order = np.argsort(pvalues, kind="stable")
    stepped = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]
