"""Lists the simplices that flows can reach in a flag piece, each once, with their partners."""

from typing import NamedTuple

import numpy as np

from mvss_tda.complexes.simplices import compare
from mvss_tda.pieces.flag.edges import RankedEdges, rank_between
from mvss_tda.pieces.flag.trees import APEX, EXTENT, JOINED
from mvss_tda.pieces.piece import DISCARDED, Unfolding, signed_faces
from mvss_tda.runtime.jit import SLICE, inline, kernel
from mvss_tda.runtime.watch import checkpoint, enlarged, require

_VACANT = -1


class Matching(NamedTuple):
    """The trees of all edges. A node whose apex is negative is cell number ~apex."""

    edges: RankedEdges
    roots: np.ndarray
    nodes: np.ndarray


class _Reached(NamedTuple):
    """The simplices found so far that are matched upward."""

    simplices: np.ndarray
    apexes: np.ndarray
    levels: np.ndarray
    slots: np.ndarray  # a hash table of their numbers
    tally: np.ndarray  # [how many there are]


def unfold(
    matching: Matching, n_cells: int, cells_above: np.ndarray, asked: np.ndarray, prime: int
) -> Unfolding:
    """Search breadth first from the asked simplices and the faces of the cells above them."""
    size, n_above = asked.shape[1], len(cells_above)
    room = 1 << (4 * n_above + len(asked) + 256).bit_length()
    require(room * (36 + 12 * size), "following the flows")
    reached = _Reached(
        np.empty((room, size), np.int32),
        np.empty(room, np.int32),
        np.empty(room, np.int64),
        np.full(2 * room, _VACANT, np.int32),
        np.zeros(1, np.int64),
    )
    # The queue: each asked simplex, then the faces of each cell, then those of each partner.
    rows = np.empty(len(asked) + (n_above + room) * (size + 1), np.int32)
    scratch, done = np.empty((2, size + 1), np.int32), 0
    while True:
        done = _search_slice(matching, n_cells, asked, cells_above, reached, scratch, rows, done)
        count = reached.tally[0]
        if done == len(asked) + (n_above + count) * (size + 1):
            break
        checkpoint()
        if count == len(reached.apexes):
            reached = _with_room(reached)
            rows = np.concatenate([rows, np.empty(count * (size + 1), np.int32)])

    partners, positions = np.empty((count, size + 1), np.int32), np.empty(count, np.int32)
    _list_partners(reached, partners, positions)
    faces = rows[len(asked) : done].reshape(-1, size + 1)
    matrices = signed_faces(faces, n_above, positions, prime)
    return Unfolding(*matrices, rows[: len(asked)], partners, positions, reached.levels[:count])


def _with_room(reached: _Reached) -> _Reached:
    count, beside = reached.tally[0], 8 * reached.simplices.nbytes + 8 * reached.levels.nbytes
    simplices, apexes, levels = (
        enlarged(array, count, "following the flows", beside) for array in reached[:3]
    )
    slots = np.full(2 * len(reached.slots), _VACANT, np.int32)
    larger = _Reached(simplices, apexes, levels, slots, reached.tally)
    _rehash(larger)
    return larger


@kernel
def _search_slice(
    matching: Matching,
    n_cells: int,
    asked: np.ndarray,
    cells_above: np.ndarray,
    reached: _Reached,
    scratch: np.ndarray,
    rows: np.ndarray,
    begin: int,
) -> int:
    size = asked.shape[1]
    coface, face = scratch[0], scratch[1, :size]
    number, omitted = divmod(max(begin - len(asked), 0), size + 1)
    own = _load_coface(cells_above, reached, number, coface)
    for item in range(begin, begin + SLICE // (size * size)):
        if reached.tally[0] == len(reached.apexes):
            return item
        if item < len(asked):
            _copy_without(asked[item], size, face)
        elif number == len(cells_above) + reached.tally[0]:
            return item
        else:
            if omitted == 0:
                own = _load_coface(cells_above, reached, number, coface)
            _copy_without(coface, omitted, face)
            is_own = omitted == own
            number, omitted = (number + 1, 0) if omitted == size else (number, omitted + 1)
            if is_own:
                rows[item] = DISCARDED
                continue
        rows[item] = _row_of(matching, n_cells, reached, face)
    return begin + SLICE // (size * size)


@inline
def _load_coface(cells: np.ndarray, reached: _Reached, number: int, coface: np.ndarray) -> int:
    """Copy out a cell, or else a partner. Return the position of a partner's apex, or -1."""
    if number < len(cells):
        _copy_without(cells[number], len(coface), coface)
    elif number < len(cells) + reached.tally[0]:
        return _join_apex(reached, number - len(cells), coface)
    return -1


@inline
def _row_of(matching: Matching, n_cells: int, reached: _Reached, simplex: np.ndarray) -> int:
    slot = _slot_of(reached, simplex)
    if reached.slots[slot] == _VACANT:
        edge, node = locate(matching, simplex)
        apex = matching.nodes[node, APEX]
        if apex < 0:
            return ~apex
        if _holds(simplex, apex):
            return DISCARDED
        number = reached.slots[slot] = reached.tally[0]
        reached.tally[0] += 1
        _copy_without(simplex, len(simplex), reached.simplices[number])
        reached.apexes[number] = apex
        reached.levels[number] = edge << 32 | node - matching.roots[edge]
    return n_cells + reached.slots[slot]


@inline
def locate(matching: Matching, simplex: np.ndarray) -> tuple[int, int]:
    """Return the last edge of a simplex, and the node of that edge's tree which matches it."""
    edge = -1
    for j in range(1, len(simplex)):
        for i in range(j):
            edge = max(edge, rank_between(matching.edges, simplex[i], simplex[j]))
    nodes, node = matching.nodes, np.int64(matching.roots[edge])
    for _ in range(len(simplex) - 2):
        # The simplex belongs to the child of its outsider that joined last.
        parent, child = node, node + 1
        while child < parent + nodes[parent, EXTENT]:
            node = child if _holds(simplex, nodes[child, JOINED]) else node
            child += nodes[child, EXTENT]
        if node == parent:
            break
    return edge, node


@inline
def _slot_of(reached: _Reached, simplex: np.ndarray) -> int:
    """The slot that holds the simplex, or the vacant one where it belongs."""
    mixed = np.uint64(0)
    for vertex in simplex:
        mixed = (mixed + np.uint64(vertex)) * np.uint64(0x9E37_79B9_7F4A_7C15)
        mixed ^= mixed >> np.uint64(29)
    mask = len(reached.slots) - 1
    slot = np.int64(mixed >> np.uint64(16)) & mask
    while reached.slots[slot] != _VACANT and compare(
        reached.simplices[reached.slots[slot]], simplex
    ):
        slot = (slot + 1) & mask
    return slot


@kernel
def _rehash(reached: _Reached) -> None:
    for number in range(reached.tally[0]):
        reached.slots[_slot_of(reached, reached.simplices[number])] = number


@kernel
def _list_partners(reached: _Reached, partners: np.ndarray, positions: np.ndarray) -> None:
    for number in range(len(partners)):
        positions[number] = _join_apex(reached, number, partners[number])


@inline
def _join_apex(reached: _Reached, number: int, partner: np.ndarray) -> int:
    apex, position = reached.apexes[number], 0
    for i in range(len(partner) - 1):
        vertex = reached.simplices[number, i]
        partner[i + (vertex > apex)] = vertex
        position += vertex < apex
    partner[position] = apex
    return position


@inline
def _copy_without(source: np.ndarray, omitted: int, target: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] = source[i + (i >= omitted)]


@inline
def _holds(simplex: np.ndarray, vertex: int) -> bool:
    found = False
    for member in simplex:
        found |= member == vertex
    return found
