"""Finds all pairs of points within a radius, leaf by leaf of a k-d tree."""

from typing import NamedTuple

import numpy as np

from mvss_tda.complexes.graph import Graph
from mvss_tda.complexes.kdtree import fill_boxes, kd_order
from mvss_tda.complexes.metrics import fill_totals, length, total_above, total_to_box
from mvss_tda.runtime.bits import bits_below, lowest_bit, without_lowest
from mvss_tda.runtime.jit import SLICE, inline, kernel
from mvss_tda.runtime.watch import checkpoint, enlarged

LEAF = 16


class _Search(NamedTuple):
    points: np.ndarray  # in k-d order
    boxes: np.ndarray  # a binary tree: node i has children 2i and 2i + 1, and leaves come last
    metric: int
    radius: float
    bound: float  # on the totals
    nearby: np.ndarray  # the points in the leaves near the current one
    axes: np.ndarray  # their coordinates, one row an axis
    totals: np.ndarray


def neighbour_graph(points: np.ndarray, metric: int, radius: float) -> tuple[Graph, np.ndarray]:
    """Return (graph, order): vertex i of the graph is the point order[i]."""
    n, dims = points.shape
    cuts = np.minimum(np.arange(0, n + LEAF, LEAF), n)
    order = kd_order(points, cuts, halves=False)
    leaves = 1 << max(len(cuts) - 2, 0).bit_length()
    boxes = np.empty((2 * leaves, 2, dims))
    boxes[:, 0], boxes[:, 1] = np.inf, -np.inf
    fill_boxes(points, order, cuts, boxes[leaves:])
    _join_boxes(boxes)
    search = _Search(
        points.take(order, axis=0),
        boxes,
        metric,
        radius,
        total_above(metric, radius),
        np.empty(n, np.int32),
        np.empty((dims, n + 8)),
        np.empty(n + 64),
    )
    start = np.zeros(n + 1, np.int64)
    later, values = np.empty(2 * LEAF * n, np.int32), np.empty(2 * LEAF * n)
    done = 0
    while (done := _search_slice(search, start, later, values, done)) < n:
        checkpoint()
        if start[done] + n > len(later):
            values = enlarged(values, start[done], "listing the edges", 3 * later.nbytes)
            later = enlarged(later, start[done], "listing the edges")
    return Graph(np.zeros(n), start, later[: start[n]], values[: start[n]]), order


@kernel
def _join_boxes(boxes: np.ndarray) -> None:
    for node in range(len(boxes) // 2 - 1, 0, -1):
        for axis in range(boxes.shape[2]):
            boxes[node, 0, axis] = min(boxes[2 * node, 0, axis], boxes[2 * node + 1, 0, axis])
            boxes[node, 1, axis] = max(boxes[2 * node, 1, axis], boxes[2 * node + 1, 1, axis])


@kernel
def _search_slice(
    search: _Search, start: np.ndarray, later: np.ndarray, values: np.ndarray, begin: int
) -> int:
    n, dims = search.points.shape
    work = count = 0
    for u in range(begin, n):
        if work > 16 * SLICE or start[u] + n > len(later):
            return u
        if u == begin or u % LEAF == 0:
            count = _collect_nearby(search, u // LEAF)
        fill_totals(search.metric, search.points[u], search.axes, count, search.totals)
        start[u + 1] = _list_edges(search, u, count, later, values, start[u])
        work += count * dims
    return n


@inline
def _collect_nearby(search: _Search, leaf: int) -> int:
    """Gather, in order, the points of this leaf and of the later leaves that come near it."""
    leaves = len(search.boxes) // 2
    low, high = search.boxes[leaves + leaf, 0], search.boxes[leaves + leaf, 1]
    count, node = 0, leaves + leaf
    while True:
        if total_to_box(search.metric, low, high, search.boxes[node]) < search.bound:
            if node < leaves:
                node *= 2
                continue
            first = (node - leaves) * LEAF
            for v in range(first, min(first + LEAF, len(search.points))):
                search.nearby[count] = v
                for axis in range(len(low)):
                    search.axes[axis, count] = search.points[v, axis]
                count += 1
        while node & 1:  # climb out of right children, then step to the next subtree
            node >>= 1
        if node == 0:
            return count
        node += 1


@inline
def _list_edges(
    search: _Search, u: int, count: int, later: np.ndarray, values: np.ndarray, end: int
) -> int:
    search.totals[count : count + 64] = np.inf
    for first in range(u % LEAF + 1, count, 64):
        close = bits_below(search.totals, first, search.bound)
        while close:
            k = first + lowest_bit(close)
            close = without_lowest(close)
            later[end], values[end] = search.nearby[k], length(search.metric, search.totals[k])
            end += values[end] <= search.radius
    return end
