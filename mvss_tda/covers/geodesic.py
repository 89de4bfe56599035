"""Voronoi cells in the number of edges crossed."""

import numpy as np

from mvss_tda.algebra.order import grouped
from mvss_tda.complexes import Complex
from mvss_tda.runtime.jit import inline, kernel, wide
from mvss_tda.runtime.watch import require

_UNREACHED = np.iinfo(np.int32).max


def geodesic_parts(complex: Complex, landmarks: np.ndarray) -> np.ndarray:
    """Give each vertex a nearest landmark. A component with none joins the smallest part whole."""
    n, (u, v) = complex.n_vertices, complex.edges()
    require(28 * len(u) + 32 * n, "cutting the graph into patches")
    start, order = grouped(np.concatenate([u, v]), n)
    neighbours = np.concatenate([v, u])[order]
    parts, queue = np.full(n, _UNREACHED, np.int32), np.empty(n, np.int32)
    parts[landmarks], queue[: len(landmarks)] = np.arange(len(landmarks)), landmarks
    _claim_all(start, neighbours, parts, queue, np.zeros(len(landmarks), np.int64))
    return parts


@kernel
def _claim_all(
    start: np.ndarray,
    neighbours: np.ndarray,
    parts: np.ndarray,
    queue: np.ndarray,
    sizes: np.ndarray,
) -> None:
    _spread(start, neighbours, parts, queue, len(sizes), sizes)
    for vertex in range(len(parts)):
        if parts[vertex] == _UNREACHED:
            smallest = 0
            for part in range(len(sizes)):
                smallest = part if sizes[part] < sizes[smallest] else smallest
            parts[vertex], queue[0] = smallest, vertex
            _spread(start, neighbours, parts, queue, wide(1), sizes)


@inline
def _spread(
    start: np.ndarray,
    neighbours: np.ndarray,
    parts: np.ndarray,
    queue: np.ndarray,
    end: int,
    sizes: np.ndarray,
) -> None:
    """Search breadth first from queue[:end]; a tied vertex joins the first part to reach it."""
    at = 0
    while at < end:
        vertex = queue[at]
        at += 1
        sizes[parts[vertex]] += 1
        for other in neighbours[start[vertex] : start[vertex + 1]]:
            if parts[other] == _UNREACHED:
                parts[other], queue[end] = parts[vertex], other
                end += 1
