"""Finds the radii past which the edges of a dense Rips complex change nothing."""

from typing import NamedTuple

import numpy as np

from mvss_tda.complexes.cloud import Cloud
from mvss_tda.complexes.matrix import Matrix
from mvss_tda.complexes.metrics import (
    EUCLIDEAN,
    SQEUCLIDEAN,
    add_gap,
    fill_totals,
    length,
    total_above,
)
from mvss_tda.runtime.bits import bit_count, bits_below, lowest_bit, without_lowest
from mvss_tda.runtime.jit import SLICE, frozen, inline, kernel, wide
from mvss_tda.runtime.watch import checkpoint
from mvss_tda.runtime.workers import in_ranges

_STRIDE = 2_654_435_761  # a prime, so its multiples visit every place of a list
_POINTS_PER_THREAD = 600
_NONE = frozen(np.empty((0, 0)), np.float64)


class _Space(NamedTuple):
    """A matrix, or else points. All work is in totals, which order pairs as their lengths do."""

    matrix: np.ndarray
    points: np.ndarray
    axes: np.ndarray
    metric: int
    row: np.ndarray  # the totals from the current vertex, padded with inf
    suspects: np.ndarray
    near: np.ndarray


class Horizon:
    def __init__(self, distances: Cloud | Matrix, threads: int = 1) -> None:
        self.n = distances.n_vertices
        self.threads = min(threads, 1 + self.n // _POINTS_PER_THREAD)
        if isinstance(distances, Matrix):
            self._source = distances.lengths, _NONE, _NONE, SQEUCLIDEAN
        else:
            points = frozen(distances.points, np.float64)
            self._source = _NONE, points, frozen(points.T, np.float64), distances.metric

    def _space(self) -> _Space:
        return _Space(
            *self._source, np.full(self.n + 64, np.inf), *np.empty((2, self.n + 1), np.int32)
        )

    def sample(self) -> np.ndarray:
        """The sorted lengths of some pairs, enough to find the radius for a number of edges."""
        pairs = np.random.default_rng(0).integers(self.n, size=(max(8 * self.n, 1024), 2))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        lengths = np.empty(len(pairs))
        _measure(self._space(), pairs, lengths)
        return np.sort(lengths)

    def scan(self, since: float = np.inf, threshold: float = np.inf) -> tuple[float, float]:
        """Return (enclosing radius, last birth).

        At the enclosing radius one vertex has reached all others, and the complex stays a cone.
        Past the last birth, up to the threshold, every edge enters with a common neighbour, so
        no component dies and no loop is born. It is only sought above `since`.
        """
        metric = self._source[-1]
        # Each range starts from the bounds found so far, but the answer is read from all ranges.
        bounds = np.array([np.inf, since * since if metric == EUCLIDEAN else since])
        beyond = total_above(metric, threshold)

        def scan_range(begin: int, end: int) -> np.ndarray:
            space, own = self._space(), bounds.copy()
            while (begin := _scan_slice(space, own, beyond, begin, end)) < end:
                checkpoint()
            bounds[:] = min(bounds[0], own[0]), max(bounds[1], own[1])
            return own

        found = np.array(in_ranges(scan_range, self.n, self.threads))
        totals = found[:, 0].min(), found[:, 1].max()
        enclosing, last_birth = np.sqrt(totals) if metric == EUCLIDEAN else totals
        return float(enclosing), float(last_birth)


@kernel
def _measure(space: _Space, pairs: np.ndarray, lengths: np.ndarray) -> None:
    for k in range(len(pairs)):
        lengths[k] = length(space.metric, _between(space, pairs[k, 0], pairs[k, 1]))


@kernel
def _scan_slice(space: _Space, bounds: np.ndarray, beyond: float, begin: int, end: int) -> int:
    n, row = len(space.suspects) - 1, space.row
    end = min(end, begin + 1 + 4 * SLICE // (n * (1 + len(space.axes))))
    for u in range(begin, end):
        if len(space.matrix):
            for v in range(n):
                row[v] = space.matrix[u, v]
        else:
            fill_totals(space.metric, space.points[u], space.axes, n, row)
        if _count_below(row, n, bounds[0]) == n:
            bounds[0] = _largest(row, n)
        if bounds[1] < bounds[0]:
            bounds[1] = _last_lonely_edge(space, u, bounds[1], min(beyond, bounds[0]))
    return end


@inline
def _last_lonely_edge(space: _Space, u: int, known: float, beyond: float) -> float:
    """The longest edge from u to a later vertex with no point closer to both, if above `known`."""
    n, row, suspects = len(space.suspects) - 1, space.row, space.suspects
    count = 0
    for v in range(u + 1, n):
        suspects[count] = v
        count += (known < row[v]) & (row[v] <= beyond) & (row[v] < np.inf)
    # A near neighbour clears the suspects on its own side, so those are heard first, and in a
    # scrambled order: the next in number is often on the same side.
    near = _list_below(row, n, known, space.near)
    for k in range(near + n):
        if count == 0:
            break
        witness = space.near[k * _STRIDE % near] if k < near else (k - near) * _STRIDE % n
        if witness != u:
            count = _clear_suspects(space, wide(witness), count)
    for k in range(count):
        known = max(known, row[suspects[k]])
    return known


@inline
def _clear_suspects(space: _Space, witness: int, count: int) -> int:
    left = 0
    for k in range(count):
        v = space.suspects[left] = space.suspects[k]
        left += max(space.row[witness], _between(space, witness, wide(v))) >= space.row[v]
    return left


@inline
def _between(space: _Space, u: int, v: int) -> float:
    if len(space.matrix):
        return space.matrix[u, v]
    total = 0.0
    for axis in range(space.points.shape[1]):
        total = add_gap(space.metric, total, space.points[u, axis] - space.points[v, axis])
    return total


@inline
def _list_below(row: np.ndarray, n: int, bound: float, found: np.ndarray) -> int:
    count = 0
    for first in range(0, n, 64):
        below = bits_below(row, first, bound)
        while below:
            found[count] = first + lowest_bit(below)
            count, below = count + 1, without_lowest(below)
    return count


@inline
def _count_below(row: np.ndarray, n: int, bound: float) -> int:
    count = 0
    for first in range(0, n, 64):
        count += bit_count(bits_below(row, first, bound))
    return count


@inline
def _largest(row: np.ndarray, n: int) -> float:
    largest = -np.inf
    for v in range(n):
        largest = max(largest, row[v])
    return largest
