"""The cells around the points of one part, as the whole cloud's triangulation has them.

The part is triangulated alone. A cell at one of its points is *certain* if no point that is yet
unseen can lie in its sphere. Otherwise the nearest leaf of the atlas that holds such a point is
fetched, and so on until all are certain. No width of a halo is guessed, so hulls and voids work.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.order import ranges
from mvss_tda.geometry.atlas import BEGIN, END, HIGH, LOW, SECOND, Atlas
from mvss_tda.geometry.balls import Ball, ball_of, is_within, misses
from mvss_tda.geometry.delaunay import (
    FIRST,
    INFINITE,
    REMOVED,
    Mesh,
    Triangulation,
    facet,
)
from mvss_tda.geometry.predicates import WEIGHT, Vector
from mvss_tda.runtime.bits import keep_small
from mvss_tda.runtime.crew import checkpoint
from mvss_tda.runtime.jit import SLICE, inline, kernel, wide

_ASKED, _TAKEN = -1, -2  # the state of a node; from 0 up, how often it was searched
_PATIENCE = 256  # searches of a leaf that cost as much as inserting it, which ends them
_FRUGAL_ROUNDS = 16  # after these, a cell fetches all that it may hold, and not just the nearest


class Stars(NamedTuple):
    """Vertices ascend by position. In a periodic box, several may be copies of one point."""

    points: np.ndarray
    positions: np.ndarray
    shifted: np.ndarray
    cells: np.ndarray  # in rows of four, with their vertices ascending
    dim: int  # of the cells, which is that of the flat that the cloud spans

    def touching(self, marked: np.ndarray) -> np.ndarray:
        """Which cells have a marked vertex."""
        return reduce(np.logical_or, (marked.take(self.cells[:, i]) for i in range(self.dim + 1)))

    def keeping(self, kept: np.ndarray) -> "Stars":
        return self._replace(cells=self.cells.compress(kept, axis=0))

    def renumbered(self, positions: np.ndarray) -> "Stars":
        """The same, if the points had these positions."""
        order, cells = np.argsort(positions, kind="stable"), self.cells.copy()
        cells[:, : self.dim + 1] = np.sort(np.argsort(order)[cells[:, : self.dim + 1]], axis=1)
        return Stars(self.points[order], positions[order], self.shifted[order], cells, self.dim)


class _Search(NamedTuple):
    own: int  # vertices from FIRST up to here
    home: np.ndarray  # a box with no points inside but the part's own
    states: np.ndarray  # for each shift and node
    stack: np.ndarray
    asked: np.ndarray  # (shift, node)
    tally: np.ndarray  # [leaves asked for, work done in this slice]


def stars_of(atlas: Atlas, part: int) -> Stars:
    positions, home = np.arange(*atlas.cuts[part : part + 2]), len(atlas.shifts) // 2
    states = np.zeros((len(atlas.shifts), len(atlas.nodes)), np.int16)
    states[home, atlas.roots[part]] = _TAKEN
    asked, tally = np.empty((64 + len(positions), 2), np.int64), np.zeros(2, np.int64)
    own, stack = FIRST + len(positions), np.empty(128, np.int64)
    search = _Search(own, _home(atlas, part), states, stack, asked, tally)
    triangulation = Triangulation(atlas.frame, len(positions) + 20 * int(len(positions) ** (2 / 3)))
    rounds = [(positions, np.full(len(positions), home))]
    while len(rounds[-1][0]):
        positions, shifts = rounds[-1]
        # The order of the keys is the same in every copy of the box.
        keys = atlas.numbers[positions].astype(np.int64) * len(atlas.shifts) + shifts
        triangulation.insert(atlas.points.take(positions, 0) + atlas.shifts.take(shifts, 0), keys)
        rounds.append(_missing(atlas, triangulation, search, len(rounds) <= _FRUGAL_ROUNDS))
    positions, shifts = map(np.concatenate, zip(*rounds, strict=True))
    return _gather(triangulation, own, atlas.spare, positions.astype(np.int32), shifts != home)


def _home(atlas: Atlas, part: int) -> np.ndarray:
    """The part's own box, but open towards the outside, and empty if another part reaches in."""
    boxes, whole = atlas.boxes[atlas.roots], atlas.boxes[0]
    home = boxes[part].copy()
    at_rim = (home == whole) & ~np.tile(atlas.shifts.any(axis=0), 2)
    home[at_rim] = np.repeat([-np.inf, np.inf], 4)[at_rim]
    meet = (boxes[:, :WEIGHT] < home[HIGH:][:WEIGHT]) & (boxes[:, HIGH:-1] > home[:WEIGHT])
    if np.delete(meet.all(axis=1), part).any():
        home[:HIGH] = np.inf
    home[HIGH + WEIGHT] = whole[HIGH + WEIGHT]
    return home


def _missing(
    atlas: Atlas, triangulation: Triangulation, search: _Search, frugal: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The positions and shifts of the points to insert next."""
    done, end, search.tally[0] = 0, triangulation.n_slots, 0
    if (search.states[:, 0] != _TAKEN).any():
        while (done := _certify_slice(atlas, triangulation.mesh, search, frugal, done, end)) < end:
            checkpoint()
    shifts, leaves = search.asked[: search.tally[0]].T
    search.states[shifts, leaves] = _TAKEN
    order = np.lexsort((leaves, shifts))
    begin, end = atlas.nodes[leaves[order], :SECOND].T
    return ranges(begin, end - begin), np.repeat(shifts[order], end - begin)


def _gather(
    triangulation: Triangulation, own: int, spare: int, positions: np.ndarray, shifted: np.ndarray
) -> Stars:
    mesh, order = triangulation.mesh, np.argsort(positions, kind="stable")
    names = np.zeros(len(mesh.points), np.uint32)
    names[FIRST + order] = np.arange(len(order))
    cells, dim = np.empty((triangulation.n_slots, 4), np.uint32), mesh.dim - spare
    count = _copy_cells(mesh.cells, mesh.dim, dim, own, names, cells)
    points = mesh.points[FIRST:].take(order, axis=0)
    return Stars(points, positions[order], shifted[order], cells[:count], dim)


@kernel
def _copy_cells(
    cells: np.ndarray, space: int, dim: int, own: int, names: np.ndarray, copies: np.ndarray
) -> int:
    """Copy the cells at own points, without infinity and the spare vertices of the frame."""
    keep_small()
    count = 0
    for cell in range(len(copies)):
        size, wanted = 0, False
        for i in range(space + 1 if cells[cell, 0] != REMOVED else 0):
            vertex = wide(cells[cell, i])
            copies[count, size] = names[vertex]
            size += vertex >= FIRST
            wanted |= FIRST <= vertex < own
            if vertex == INFINITE:
                wanted = False
                break
        for i in range(size, 4):
            copies[count, i] = 0x7FFF_FFFF
        a, b, c, d = copies[count, 0], copies[count, 1], copies[count, 2], copies[count, 3]
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        copies[count, 0], copies[count, 1] = a, min(b, c)
        copies[count, 2], copies[count, 3] = max(b, c), d
        count += wanted & (size == dim + 1)
    return count


@kernel
def _certify_slice(
    atlas: Atlas, mesh: Mesh, search: _Search, frugal: bool, begin: int, end: int
) -> int:
    """Clear `fresh` for each cell that is certain, or of no concern. Return the first not done."""
    search.tally[1] = 0
    for cell in range(begin, end):
        if not mesh.fresh[cell] or mesh.cells[cell, 0] == REMOVED:
            continue
        if search.tally[1] > SLICE:
            return cell
        at, spare = -1, 0
        for i in range(mesh.dim + 1):
            vertex = wide(mesh.cells[cell, i])
            at = i if FIRST <= vertex < search.own else at
            spare += INFINITE < vertex <= atlas.spare
        # A cell that lacks a spare vertex has the whole of a flat cloud in its hull facet's plane.
        mesh.fresh[cell] = False
        if at >= 0 and spare == atlas.spare:
            a, b, c = facet(mesh.cells, cell, at, mesh.dim)
            simplex = wide(mesh.cells[cell, at]), a, b, c
            ball = ball_of(mesh.points, simplex, mesh.dim, mesh.registers)
            if not is_within(ball, search.home):
                mesh.fresh[cell] = _ask_for_points(atlas, search, ball, frugal)
    return end


@inline
def _ask_for_points(atlas: Atlas, search: _Search, ball: Ball, frugal: bool) -> bool:
    """Return whether some point that is not inserted may be inside the ball."""
    nodes, states, stack = atlas.nodes, search.states, search.stack
    nearest, best_shift, best_leaf = math.inf, -1, 0
    for shift in range(len(states)):
        by = atlas.shifts[shift, 0], atlas.shifts[shift, 1], atlas.shifts[shift, 2]
        stack[0], depth = 0, 1
        while depth:
            depth -= 1
            node = stack[depth]
            search.tally[1] += 8
            if states[shift, node] == _TAKEN or misses(ball, atlas.boxes, node, wide(HIGH), by):
                continue
            distance, second = _distance(ball, atlas.boxes, node, by), wide(nodes[node, SECOND])
            if frugal and distance >= nearest:
                continue
            if second:
                if states[shift, node + 1] == _TAKEN and states[shift, second] == _TAKEN:
                    states[shift, node] = _TAKEN
                swap = _distance(ball, atlas.boxes, node + 1, by) <= distance  # the nearer on top
                stack[depth + swap], stack[depth + 1 - swap] = node + 1, second
                depth += 2
            elif _is_wanted(atlas, ball, states, shift, node, by):
                nearest, best_shift, best_leaf = distance, shift, node
                if not frugal:
                    _ask(search, shift, node)
    if best_shift >= 0:
        _ask(search, best_shift, best_leaf)
    return best_shift >= 0


@inline
def _is_wanted(
    atlas: Atlas, ball: Ball, states: np.ndarray, shift: int, leaf: int, by: Vector
) -> bool:
    if not 0 <= states[shift, leaf] < _PATIENCE:
        return True
    states[shift, leaf] += 1
    k, end = wide(atlas.nodes[leaf, BEGIN]), atlas.nodes[leaf, END]
    while k < end and misses(ball, atlas.points, k, wide(LOW), by):
        k += 1
    return k < end


@inline
def _distance(ball: Ball, boxes: np.ndarray, node: int, by: Vector) -> float:
    """From the ball's own vertex to a shifted box, squared."""
    total = 0.0
    for axis in range(3):
        x = ball.origin[axis] - by[axis]
        gap = min(max(x, boxes[node, LOW + axis]), boxes[node, HIGH + axis]) - x
        total += gap * gap
    return total


@inline
def _ask(search: _Search, shift: int, leaf: int) -> None:
    """If the list is full, the cell asks again in the next round."""
    count = search.tally[0]
    if search.states[shift, leaf] != _ASKED and count < len(search.asked):
        search.asked[count, 0], search.asked[count, 1] = shift, leaf
        search.states[shift, leaf], search.tally[0] = _ASKED, count + 1
