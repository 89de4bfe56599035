"""Finds links vertex by vertex, from a small table of the ranks among one vertex's neighbours.

An edge's link and the adjacency in it are the entries below the edge's rank. So the edges need
not be taken in order, the work stays in cache, and it does not grow with the size of the piece.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mvss_tda.algebra.order import grouped
from mvss_tda.kinds.rips.flag.edges import NEVER, RankedEdges, rank_between
from mvss_tda.kinds.rips.flag.forest import CELLS, NODES, Forest
from mvss_tda.kinds.rips.flag.links import NONE, Link, grow_tree, plant_cone
from mvss_tda.runtime.bits import bits_below, lowest_bit, without_lowest, words_for
from mvss_tda.runtime.crew import progressed
from mvss_tda.runtime.jit import SLICE, inline, kernel, wide
from mvss_tda.runtime.progress import announce
from mvss_tda.runtime.workers import in_ranges

if TYPE_CHECKING:
    from mvss_tda.kinds.rips.graph import Graph

_HUB = 16  # a neighbour with this many times more edges is searched, not scanned


class _Star(NamedTuple):
    """The neighbours of one vertex, numbered from 1. Number 0 takes the writes for all others."""

    number: np.ndarray  # by vertex
    spokes: np.ndarray  # the rank of the edge to each neighbour
    table: np.ndarray  # the ranks between neighbours, in rows of whole words


def match_by_vertex(graph: "Graph", edges: RankedEdges, top: int, threads: int) -> list[Forest]:
    n, degrees = graph.n_vertices, graph.degrees
    start, incoming = grouped(edges.later, n)
    earlier = RankedEdges(start, graph.edges()[0][incoming], edges.rank[incoming])
    del incoming
    size = 64 * words_for(widest_star(graph) + 1)
    announce("matching", n)

    def match_range(begin: int, end: int) -> Forest:
        star = _Star(np.zeros(n, np.uint32), np.empty(size, np.int32), np.empty(size**2, np.int32))
        n_edges = min(int(degrees[begin:end].sum()) * 2 // 3, graph.n_edges)
        link, forest = Link.empty(size, top), Forest.empty(n_edges, 3 * (end - begin) + size, top)
        while begin < end:
            reached = _match_slice(edges, earlier, degrees, star, link, begin, end, forest)
            begin, forest = progressed(begin, reached), forest.with_room()
        return forest

    return in_ranges(match_range, n, threads)


def widest_star(graph: "Graph") -> int:
    """The largest degree of a vertex that owns an edge, or a modest bound on it."""
    degrees = graph.degrees
    if degrees.max(initial=0) < 512:
        return int(degrees.max(initial=0))
    earlier, later = graph.edges()
    return int(np.minimum(degrees[earlier], degrees[later]).max())


@kernel
def _match_slice(
    later: RankedEdges,
    earlier: RankedEdges,
    degrees: np.ndarray,
    star: _Star,
    link: Link,
    begin: int,
    end: int,
    forest: Forest,
) -> int:
    """An edge is matched from its end of lower degree, so a hub needs no table."""
    work = 0
    for u in range(begin, end):
        if not 0 < degrees[u] < len(star.spokes):
            continue
        size = _list_neighbours(earlier, u, star, link, wide(1))
        size = _list_neighbours(later, u, star, link, size)
        words = (size + 63) >> 6
        _fill_table(later, star, link.names, size, words)
        nodes, cells = forest.tally[NODES], forest.tally[CELLS]
        for j in range(1, size):
            v = link.names[j]
            if (degrees[u], u) < (degrees[v], v):
                link.simplex[0], link.simplex[1] = u, v
                if not _match_edge(star, link, j, words, forest):
                    forest.tally[NODES], forest.tally[CELLS] = nodes, cells
                    return u
        work += size * size * words // 16 + 8 * (forest.tally[NODES] - nodes)
        if work > SLICE:
            return u + 1
    return end


@inline
def _list_neighbours(edges: RankedEdges, u: int, star: _Star, link: Link, size: int) -> int:
    for k in range(edges.start[u], edges.start[u + 1]):
        link.names[size], star.spokes[size] = edges.later[k], edges.rank[k]
        size += 1
    return size


@inline
def _fill_table(edges: RankedEdges, star: _Star, names: np.ndarray, size: int, words: int) -> None:
    table, stride = star.table, np.uint64(64 * words)
    table[: size * 64 * words] = NEVER
    star.spokes[size : 64 * words] = NEVER
    star.spokes[0] = NEVER
    for j in range(1, size):
        star.number[names[j]] = j
    for j in range(np.uint64(1), np.uint64(size)):
        first, last = edges.start[names[j]], edges.start[names[j] + 1]
        table[j * stride + j] = -1
        if last - first <= _HUB * size:
            for k in range(np.uint64(first), np.uint64(last)):
                i = star.number[np.uint32(edges.later[k])]
                table[j * stride + i] = table[i * stride + j] = edges.rank[k]
        else:
            for i in range(j + np.uint64(1), np.uint64(size)):
                table[j * stride + i] = table[i * stride + j] = rank_between(
                    edges, names[j], names[i]
                )
    for j in range(1, size):
        star.number[names[j]] = 0


@inline
def _match_edge(star: _Star, link: Link, j: int, words: int, forest: Forest) -> bool:
    """Match the edge to neighbour j."""
    edge, width = star.spokes[j], 0
    for word in range(words):
        common = bits_below(star.spokes, 64 * word, edge) & _neighbours(star, j, word, words, edge)
        link.outside[0, width], link.words[width] = common, word
        width += common != 0
    hint = NONE
    if width:
        hint = _eldest_member(star, link, j, words, width)
        row, missed = 64 * link.words[hint >> 6] + (hint & 63), np.uint64(0)
        for k in range(width):
            missed |= link.outside[0, k] & ~_neighbours(star, row, link.words[k], words, edge)
        if not missed:
            return plant_cone(link.names[row], edge, forest)
        _fill_adjacency(star, link, words, width, edge)
    return grow_tree(link, width, hint, edge, forest)


@inline
def _eldest_member(star: _Star, link: Link, j: int, words: int, width: int) -> int:
    """The first to have reached both ends. It is the likeliest apex, and makes flows fall fast."""
    eldest = wide(NEVER) << 32
    for k in range(width):
        members = link.outside[0, k]
        while members:
            i = np.uint64(64 * link.words[k] + lowest_bit(members))
            reached = max(star.spokes[i], star.table[np.uint64(64 * words * j) + i])
            eldest = min(eldest, wide(reached) << 32 | 64 * k + lowest_bit(members))
            members = without_lowest(members)
    return eldest & 0xFFFF_FFFF


@inline
def _fill_adjacency(star: _Star, link: Link, words: int, width: int, edge: int) -> None:
    for k in range(width):
        members = link.outside[0, k]
        while members:
            row = 64 * link.words[k] + lowest_bit(members)
            members = without_lowest(members)
            for word in range(words):
                link.adjacent[row, word] = _neighbours(star, row, word, words, edge)


@inline
def _neighbours(star: _Star, row: int, word: int, words: int, edge: int) -> np.uint64:
    """One word of the neighbours that a row has before an edge enters."""
    return bits_below(star.table, 64 * (row * words + word), edge)
