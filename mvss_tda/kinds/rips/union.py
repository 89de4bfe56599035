"""Computes many small Rips complexes in one run, as their disjoint union.

A run has a fixed cost that is far above the work on a few dozen points. The bars of a union are
those of its parts, and the place of a bar's birth tells whose it is.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.order import grouped, starts
from mvss_tda.engine.options import Options
from mvss_tda.engine.run import start_run
from mvss_tda.geometry.metrics import add_gap, length
from mvss_tda.kinds.rips.cloud import Cloud
from mvss_tda.kinds.rips.distances import Distances
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.matrix import Matrix
from mvss_tda.runtime.jit import inline, kernel

_MEASURED = -1  # in place of a metric: the numbers are a matrix of lengths
_LONGEST = float(np.finfo(float).max)  # inf is no edge


class _Parts(NamedTuple):
    numbers: np.ndarray  # the points or the matrix of one part after another
    first_number: np.ndarray
    first_vertex: np.ndarray
    metrics: np.ndarray
    thresholds: np.ndarray


def diagrams_of_each(
    inputs: Sequence[Distances], max_dim: int, options: Options
) -> list[list[np.ndarray]]:
    """They stop at the highest dimension in which the largest input could have a bar."""
    sizes = [distances.n_vertices for distances in inputs]
    first_vertex, reached = starts(sizes), min(max_dim, max(sizes) // 2)
    with start_run(options._replace(cover=1, workers=1, progress=False, locations=True)) as run:
        result = run.compute(_union(inputs, first_vertex), reached)
    owner, by_dim = np.repeat(np.arange(len(sizes)), sizes), []
    for bars, (births, _) in zip(result.diagrams, result.locations, strict=True):
        start, order = grouped(owner[births[:, 0]], len(sizes))
        bars = bars.take(order, axis=0)
        by_dim.append([bars[begin:end] for begin, end in pairwise(start.tolist())])
    return list(map(list, zip(*by_dim, strict=True)))


def _union(inputs: Sequence[Distances], first_vertex: np.ndarray) -> Graph:
    forms = [own if isinstance(own, Cloud | Matrix) else own.plain_graph() for own in inputs]
    arrays, metrics, thresholds = zip(*map(_as_numbers, forms), strict=True)
    numbers, first_number = np.concatenate(arrays, axis=None), starts([a.size for a in arrays])
    parts = _Parts(numbers, first_number, first_vertex, np.array(metrics), np.array(thresholds))
    births, sizes = np.zeros(first_vertex[-1]), np.diff(first_vertex)
    for first, distances in zip(first_vertex.tolist(), forms, strict=False):
        if not isinstance(distances, Cloud):
            births[first : first + distances.n_vertices] = distances.births
    room, start = 1 + sizes @ (sizes - 1) // 2, np.zeros(len(births) + 1, np.int64)
    later, values = np.empty(room, np.int32), np.empty(room)
    _list_edges(parts, np.empty((sizes.max(),) * 2), start, later, values)
    return Graph(births, start, later[: start[-1]], values[: start[-1]])


def _as_numbers(distances: Cloud | Matrix | Graph) -> tuple[np.ndarray, int, float]:
    if isinstance(distances, Cloud):
        return distances.points.T, distances.metric, distances.threshold
    if isinstance(distances, Matrix):
        return distances.lengths, _MEASURED, distances.threshold
    lengths, (earlier, later) = np.full((distances.n_vertices,) * 2, np.inf), distances.edges()
    lengths[earlier, later] = lengths[later, earlier] = distances.values
    return lengths, _MEASURED, np.inf


@kernel
def _list_edges(
    parts: _Parts, lengths: np.ndarray, start: np.ndarray, later: np.ndarray, values: np.ndarray
) -> None:
    end = 0
    for part in range(len(parts.metrics)):
        first, n = parts.first_vertex[part], parts.first_vertex[part + 1] - parts.first_vertex[part]
        numbers = parts.numbers[parts.first_number[part] : parts.first_number[part + 1]]
        _measure(parts.metrics[part], numbers, n, lengths)
        radius = min(_enclosing_radius(lengths, n), parts.thresholds[part])
        for u in range(n):
            for v in range(u + 1, n):
                later[end], values[end] = first + v, lengths[u, v]
                end += lengths[u, v] <= radius
            start[first + u + 1] = end


@inline
def _measure(metric: int, numbers: np.ndarray, n: int, lengths: np.ndarray) -> None:
    """The numbers are rows of n: those of a matrix, or one for each axis."""
    for u in range(n):
        row = lengths[u]
        if metric == _MEASURED:
            for v in range(n):
                row[v] = numbers[n * u + v]
            continue
        for v in range(n):
            row[v] = 0.0
        for first in range(0, len(numbers), n):
            axis = numbers[first : first + n]
            for v in range(n):
                row[v] = add_gap(metric, row[v], axis[u] - axis[v])
        for v in range(n):
            row[v] = length(metric, row[v])


@inline
def _enclosing_radius(lengths: np.ndarray, n: int) -> float:
    """From there on the complex is a cone."""
    radius = _LONGEST
    for u in range(n):
        farthest, v = -np.inf, 0
        while v < n and farthest < radius:
            farthest, v = max(farthest, lengths[u, v] if v != u else farthest), v + 1
        radius = min(radius, farthest)
    return radius
