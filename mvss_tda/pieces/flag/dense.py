"""Finds links by inserting the edges, in order, into one adjacency matrix of bits.

That is the fastest way while the matrix is small or well filled. Any range of edges can be
matched on its own thread, from the matrix as it stands when the range begins.
"""

from itertools import pairwise

import numpy as np

from mvss_tda.complexes import Graph
from mvss_tda.pieces.flag.trees import CELLS, NODES, NONE, Forest, Link, grow_tree
from mvss_tda.runtime.bits import bit
from mvss_tda.runtime.jit import SLICE, inline, kernel
from mvss_tda.runtime.watch import checkpoint, require
from mvss_tda.runtime.workers import on_threads

_RANGES_PER_THREAD = 4  # late edges have larger links, so equal ranges are not equal work


def match_in_order(graph: Graph, order: np.ndarray, top: int, threads: int) -> Forest:
    n, n_edges = graph.n_vertices, graph.n_edges
    held = 40 * n_edges + threads * n * n // 8
    require(held, f"the adjacency matrix of {n:,} vertices")
    earlier, later = (ends.take(order) for ends in graph.edges())
    roots = np.empty(n_edges, np.int32)

    def match_range(bounds: tuple[int, int]) -> Forest:
        begin, end = bounds
        link, forest = Link.empty(n, top), Forest.empty(roots, end - begin, 6 * n, top)
        _insert_all(link.adjacent, earlier[:begin], later[:begin])
        while (begin := _match_slice(link, earlier, later, begin, end, forest)) < end:
            checkpoint()
            forest = forest.with_room(held)
        return forest

    count = _RANGES_PER_THREAD * threads if threads > 1 else 1
    ranges = list(pairwise(n_edges * i // count for i in range(count + 1)))
    if count == 1:
        return match_range(ranges[0])
    return _joined(on_threads(match_range, ranges[::-1], threads)[::-1], ranges)


def _joined(forests: list[Forest], ranges: list[tuple[int, int]]) -> Forest:
    roots, tally = forests[0].roots, np.zeros_like(forests[0].tally)
    for forest, (begin, end) in zip(forests, ranges, strict=True):
        roots[begin:end] += tally[NODES]
        tally += forest.tally
    if tally[NODES] >= 1 << 31:
        raise MemoryError(
            "matching the simplices needs over 2^31 nodes; lower max_dim or threshold"
        )
    require(12 * tally[NODES], "matching the simplices")
    nodes = np.concatenate([forest.nodes[: forest.tally[NODES]] for forest in forests])
    cells = np.concatenate([forest.cells[: forest.tally[CELLS]] for forest in forests])
    return Forest(roots, nodes, cells, tally)


@kernel
def _insert_all(adjacent: np.ndarray, earlier: np.ndarray, later: np.ndarray) -> None:
    for u in range(len(adjacent)):
        _insert(adjacent, u, u)
    for edge in range(len(earlier)):
        _insert(adjacent, np.int64(earlier[edge]), np.int64(later[edge]))


@kernel
def _match_slice(
    link: Link, earlier: np.ndarray, later: np.ndarray, begin: int, end: int, forest: Forest
) -> int:
    words = link.adjacent.shape[1]
    budget = forest.tally[NODES] + SLICE // (8 + words)
    for edge in range(begin, end):
        u, v = np.int64(earlier[edge]), np.int64(later[edge])
        width = 0
        for word in range(words):
            common = link.adjacent[u, word] & link.adjacent[v, word]
            link.outside[0, width], link.words[width] = common, word
            width += common != 0
        link.simplex[0], link.simplex[1] = u, v
        if forest.tally[NODES] > budget or not grow_tree(link, width, NONE, edge, forest):
            return edge
        _insert(link.adjacent, u, v)
    return end


@inline
def _insert(adjacent: np.ndarray, u: int, v: int) -> None:
    adjacent[u, v >> 6] |= bit(v)
    adjacent[v, u >> 6] |= bit(u)
