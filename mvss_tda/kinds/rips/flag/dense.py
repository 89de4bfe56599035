"""Finds links by inserting the edges, in order, into one adjacency matrix of bits.

That is the fastest way while the matrix is small or well filled. Any range of edges can be
matched on its own thread, from the matrix as it stands when the range begins.
"""

from typing import TYPE_CHECKING

import numpy as np

from mvss_tda.kinds.rips.flag.forest import NODES, Forest
from mvss_tda.kinds.rips.flag.links import NONE, Link, grow_tree
from mvss_tda.runtime.bits import bit, lowest_bit
from mvss_tda.runtime.crew import progressed
from mvss_tda.runtime.jit import SLICE, inline, kernel, wide
from mvss_tda.runtime.progress import announce
from mvss_tda.runtime.workers import in_ranges

if TYPE_CHECKING:
    from mvss_tda.kinds.rips.graph import Graph


def match_in_order(graph: "Graph", order: np.ndarray, top: int, threads: int) -> list[Forest]:
    n = graph.n_vertices
    announce("matching", graph.n_edges)
    earlier, later = (ends.take(order) for ends in graph.edges())

    def match_range(begin: int, end: int) -> Forest:
        link, forest = Link.empty(n, top), Forest.empty(end - begin, 6 * n, top)
        _insert_all(link.adjacent, earlier[:begin], later[:begin])
        while begin < end:
            begin = progressed(begin, _match_slice(link, earlier, later, begin, end, forest))
            forest = forest.with_room()
        return forest

    return in_ranges(match_range, graph.n_edges, threads)


@kernel
def _insert_all(adjacent: np.ndarray, earlier: np.ndarray, later: np.ndarray) -> None:
    for u in range(len(adjacent)):
        _insert(adjacent, u, u)
    for edge in range(len(earlier)):
        _insert(adjacent, wide(earlier[edge]), wide(later[edge]))


@kernel
def _match_slice(
    link: Link, earlier: np.ndarray, later: np.ndarray, begin: int, end: int, forest: Forest
) -> int:
    words = link.adjacent.shape[1]
    budget = forest.tally[NODES] + SLICE // (8 + words)
    for edge in range(begin, end):
        u, v = wide(earlier[edge]), wide(later[edge])
        width = 0
        for word in range(words):
            common = link.adjacent[u, word] & link.adjacent[v, word]
            link.outside[0, width], link.words[width] = common, word
            width += common != 0
        link.simplex[0], link.simplex[1] = u, v
        # Vertices are numbered through space, so one from the middle of the link sees most of it.
        hint = 64 * (width // 2) + lowest_bit(link.outside[0, width // 2]) if width else NONE
        if forest.tally[NODES] > budget or not grow_tree(link, width, hint, edge, forest):
            return edge
        _insert(link.adjacent, u, v)
    return end


@inline
def _insert(adjacent: np.ndarray, u: int, v: int) -> None:
    adjacent[u, v >> 6] |= bit(v)
    adjacent[v, u >> 6] |= bit(u)
