"""Finds the radii past which the edges of a dense Rips complex change nothing."""

import math
import sys
from typing import NamedTuple

import numpy as np

from mvss_tda.geometry.metrics import (
    EUCLIDEAN,
    SQEUCLIDEAN,
    add_gap,
    fill_totals,
    length,
    total_above,
)
from mvss_tda.runtime.bits import bits_below, lowest_bit, without_lowest
from mvss_tda.runtime.crew import progressed
from mvss_tda.runtime.jit import SLICE, frozen, inline, kernel, wide
from mvss_tda.runtime.progress import announce
from mvss_tda.runtime.workers import in_ranges

ENCLOSING, LAST_BIRTH = 0, 1

_STRIDE = 2_654_435_761  # a prime, so its multiples visit every place of a list
_POINTS_PER_THREAD = 600
_NONE = frozen(np.empty((0, 0)), np.float64)


class Space(NamedTuple):
    """A matrix, or else points. All work is in totals, which order pairs as their lengths do."""

    matrix: np.ndarray
    points: np.ndarray
    axes: np.ndarray
    metric: int

    @classmethod
    def of_matrix(cls, lengths: np.ndarray) -> "Space":
        return cls(lengths, _NONE, _NONE, SQEUCLIDEAN)

    @classmethod
    def of_points(cls, points: np.ndarray, metric: int) -> "Space":
        return cls(_NONE, frozen(points, np.float64), frozen(points.T, np.float64), metric)


class _Trial(NamedTuple):
    """The edges from one vertex to earlier ones are suspected of entering with an empty link.

    A witness clears a suspect by being closer to both of its ends than they are to each other.
    """

    row: np.ndarray  # the totals from the vertex
    witness_row: np.ndarray
    cleared: np.ndarray  # 1 or 0, by the suspect's far end
    suspects: np.ndarray
    near: np.ndarray


class Horizon:
    def __init__(self, space: Space, threads: int = 1) -> None:
        self._space, self.n = space, max(len(space.matrix), len(space.points))
        self._threads = min(threads, 1 + self.n // _POINTS_PER_THREAD)

    def sample(self) -> np.ndarray:
        """The sorted lengths of some pairs, enough to find the radius for a number of edges."""
        lengths = np.empty(4 * self.n)
        _measure_some(self._space, self.n, lengths)
        lengths.sort()
        return lengths

    def scan(self, since: float = np.inf, threshold: float = np.inf) -> tuple[float, float]:
        """Return (enclosing radius, last birth).

        At the enclosing radius one vertex has reached all others, and the complex stays a cone.
        Past the last birth, up to the threshold, every edge enters with a common neighbour, so
        no component dies and no loop is born. It is only sought above `since`.
        """
        n, metric = self.n, self._space.metric
        # Each range starts from the bounds found so far, but the answer is read from all ranges.
        bounds = [np.inf, since * since if metric == EUCLIDEAN else since]
        beyond = min(total_above(metric, threshold), sys.float_info.max)

        announce("scanning all pairs", n)

        def scan_range(begin: int, end: int) -> list[float]:
            reals, numbers = np.empty((3, n + 64)), np.empty((2, n), np.int32)
            trial, own = _Trial(*reals, *numbers), np.array(bounds)
            while begin < end:
                begin = progressed(begin, _scan_slice(self._space, trial, own, beyond, begin, end))
            bounds[:] = min(bounds[0], own[ENCLOSING]), max(bounds[1], own[LAST_BIRTH])
            return own.tolist()

        enclosing, last_birth = zip(*in_ranges(scan_range, n, self._threads), strict=True)
        root = math.sqrt if metric == EUCLIDEAN else float
        return root(min(enclosing)), root(max(last_birth))


@kernel
def _measure_some(space: Space, n: int, lengths: np.ndarray) -> None:
    dice = n
    for k in range(len(lengths)):
        dice = (dice * 1103515245 + 12345) & 0x7FFF_FFFF
        other = (k + 1 + (dice * (n - 1) >> 31)) % n
        lengths[k] = length(space.metric, _between(space, k % n, other))


@kernel
def _scan_slice(
    space: Space, trial: _Trial, bounds: np.ndarray, beyond: float, begin: int, end: int
) -> int:
    n = len(trial.near)
    end = min(end, begin + 1 + 4 * SLICE // (n * (1 + len(space.axes))))
    for u in range(begin, end):
        _fill_row(space, u, n, trial.row)
        if _all_below(trial.row, n, bounds[ENCLOSING]):
            bounds[ENCLOSING] = _largest(trial.row, n)
        if bounds[LAST_BIRTH] < bounds[ENCLOSING]:
            count = _try_edges(space, trial, u, bounds[LAST_BIRTH], min(beyond, bounds[ENCLOSING]))
            for v in trial.suspects[:count]:
                bounds[LAST_BIRTH] = max(bounds[LAST_BIRTH], trial.row[v])
    return end


@inline
def _try_edges(space: Space, trial: _Trial, u: int, above: float, beyond: float) -> int:
    """Try u's edges in (above, beyond]. Return how many suspects no witness clears."""
    n, row, cleared = len(trial.near), trial.row, trial.cleared
    for v in range(u):
        cleared[v] = (row[v] <= above) | (row[v] > beyond)
    # A near neighbour clears the suspects on its own side, so those are heard first, and in a
    # scrambled order: the next in number is often on the same side.
    near, heard, count = _list_below(row, n, above, trial.near), 0, u
    while heard < min(near, 16) and 12 * count > u:
        count = _hear_on_all(space, trial, u, wide(trial.near[heard * _STRIDE % near]))
        heard += 1
    count = _list_below(cleared, u, 1.0, trial.suspects)
    while count and heard < near + n:
        witness = (
            trial.near[heard * _STRIDE % near] if heard < near else (heard - near) * _STRIDE % n
        )
        count = _hear_on_suspects(space, trial, wide(witness), count)
        heard += 1
    return count


@inline
def _hear_on_all(space: Space, trial: _Trial, u: int, witness: int) -> int:
    """While suspects are many, a loop that vectorises beats one that skips the others."""
    row, cleared, reach = trial.row, trial.cleared, trial.row[witness]
    _fill_row(space, witness, u, trial.witness_row)
    count = 0
    for v in range(u):
        is_clear = (cleared[v] != 0) | ((reach < row[v]) & (trial.witness_row[v] < row[v]))
        cleared[v] = is_clear
        count += not is_clear
    return count


@inline
def _hear_on_suspects(space: Space, trial: _Trial, witness: int, count: int) -> int:
    left = 0
    for k in range(count):
        v = trial.suspects[left] = trial.suspects[k]
        left += max(trial.row[witness], _between(space, witness, wide(v))) >= trial.row[v]
    return left


@inline
def _fill_row(space: Space, u: int, count: int, row: np.ndarray) -> None:
    if len(space.matrix):
        for v in range(count):
            row[v] = space.matrix[u, v]
    else:
        fill_totals(space.metric, space.points[u], space.axes, count, row)


@inline
def _between(space: Space, u: int, v: int) -> float:
    if len(space.matrix):
        return space.matrix[u, v]
    total = 0.0
    for axis in range(space.points.shape[1]):
        total = add_gap(space.metric, total, space.points[u, axis] - space.points[v, axis])
    return total


@inline
def _list_below(numbers: np.ndarray, size: int, bound: float, found: np.ndarray) -> int:
    numbers[size : size + 64] = np.inf
    count = 0
    for first in range(0, size, 64):
        below = bits_below(numbers, first, bound)
        while below:
            found[count] = first + lowest_bit(below)
            count, below = count + 1, without_lowest(below)
    return count


@inline
def _all_below(row: np.ndarray, n: int, bound: float) -> bool:
    v = 0
    while v < n and row[v] < bound:
        v += 1
    return v == n


@inline
def _largest(row: np.ndarray, n: int) -> float:
    largest = -np.inf
    for v in range(n):
        largest = max(largest, row[v])
    return largest
