"""Labels for graphs that came without, and the error that detecting them adds to the estimates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from tqdm import tqdm

from frobnet.stats.arrays import Array, ratio
from frobnet.stats.blocks import (
    block_estimate,
    block_index,
    draw_graph,
)
from frobnet.stats.communities import detect_communities
from frobnet.stats.matching import align_labels, closest_order
from frobnet.stats.units import Labelled, Side, pooled_matrix

DRAWS = 30
# The share of nodes kept when detection is repeated on part of a graph.
KEPT_SHARE = 0.8


def detect_all(graphs: Sequence[sparse.csr_array], k: int, directed: bool) -> list[Labelled]:
    """Detect in each graph, then match each to the largest, whichever side that is on."""
    found = [Labelled(graph, detect_communities(graph, k, directed)) for graph in graphs]
    largest = max(found, key=lambda graph: (len(graph.labels), graph.adjacency.nnz))
    target, pairs = pooled_matrix([largest], k)
    orders = [closest_order(target, block_estimate(*graph, k), pairs) for graph in found]
    return [
        Labelled(adjacency, np.argsort(order)[labels])
        for (adjacency, labels), order in zip(found, orders, strict=True)
    ]


def allow_for_detection(
    sides: Sequence[Side],
    groups: Sequence[Sequence[Labelled]],
    k: int,
    directed: bool,
    unit: str,
    rng: np.random.Generator,
    progress: bool,
) -> tuple[list[Side], float]:
    """Remove the bias that detection gives each side, and add its noise to the variance.

    Also returns the share of nodes that detection misplaces in the worst graph, beyond chance:
    0 for none, 1 for no better than guessing.
    """
    null = pooled_matrix([graph for group in groups for graph in group], k)[0]
    biases, noises, worst = [], [], 0.0
    bar = tqdm(
        desc="Repeating detection",
        total=DRAWS * sum(map(len, groups)),
        disable=not progress,
        delay=2,
    )
    for group in groups:
        sizes = np.array([len(labels) for _, labels in group], float)
        weights = np.ones(len(group)) if unit == "graphs" else sizes * (sizes - 1)
        error = np.zeros((2, DRAWS, len(sides[0].estimate)))
        for graph, weight in zip(group, weights / weights.sum(), strict=True):
            activity = np.ones(len(graph.labels)) if unit == "edges" else _activity(graph, k)
            misplaced = np.zeros(2)
            for draw in range(DRAWS):
                simulated = draw_graph(null, graph.labels, directed, rng, activity)
                repeats = [Labelled(simulated, graph.labels)]
                if unit == "nodes":
                    repeats.append(_part_of(graph, k, rng))
                for kind, repeat in enumerate(repeats):
                    change, wrong = _detection_error(repeat, k, directed)
                    error[kind, draw] += weight * change
                    misplaced[kind] += wrong / DRAWS / (1 - 1 / k)
                bar.update()
            worst = max(worst, misplaced.max())
        biases.append(error[0].mean(axis=0))
        # Between graphs, the spread of the estimates already holds the noise of detection.
        noise = (error[0] - biases[-1]) * (unit != "graphs")
        instability = error[1] * np.sqrt(KEPT_SHARE / (1 - KEPT_SHARE))
        noises.append(max(noise, instability, key=np.linalg.norm) / np.sqrt(DRAWS))
    bar.close()

    # The bias comes from a model that is itself overfitted, so it is as uncertain as it is large.
    doubt = (biases[1] - biases[0]) / np.sqrt(2)
    corrected = []
    for side, bias, noise in zip(sides, biases, noises, strict=True):
        rows = sparse.csr_array(np.vstack([noise, doubt]))
        factor = rows if side.factor is None else sparse.vstack([side.factor, rows], format="csr")
        corrected.append(replace(side, estimate=np.clip(side.estimate - bias, 0, 1), factor=factor))
    return corrected, float(worst)


def _detection_error(graph: Labelled, k: int, directed: bool) -> tuple[Array, float]:
    """How far detecting again moves the block estimates, and the share of nodes it moves."""
    adjacency, labels = graph
    found = align_labels(detect_communities(adjacency, k, directed), labels, k)
    change = block_estimate(adjacency, found, k) - block_estimate(adjacency, labels, k)
    return change[block_index(k, directed)], float(np.mean(found != labels))


def _part_of(graph: Labelled, k: int, rng: np.random.Generator) -> Labelled:
    n = len(graph.labels)
    kept = np.sort(rng.choice(n, max(k, round(KEPT_SHARE * n)), replace=False))
    return Labelled(graph.adjacency[kept][:, kept], graph.labels[kept])


def _activity(graph: Labelled, k: int) -> Array:
    """Each node's degree over its community's mean, shrunk to leave out what chance explains."""
    degree = np.diff(graph.adjacency.indptr)
    sizes = np.bincount(graph.labels, minlength=k)
    mean = ratio(np.bincount(graph.labels, degree, k), sizes)[graph.labels]
    chance = np.mean(mean * (1 - mean / len(degree)))
    real_share = max(0.0, 1 - float(ratio(chance, np.mean((degree - mean) ** 2), 1)))
    return 1 + np.sqrt(real_share) * (ratio(degree, mean, 1) - 1)
