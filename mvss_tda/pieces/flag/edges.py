"""A graph whose edges are known by their rank in the filtration."""

from typing import NamedTuple

import numpy as np

from mvss_tda.runtime.jit import inline

NEVER = np.iinfo(np.int32).max  # the rank of an edge that is not there


class RankedEdges(NamedTuple):
    """Laid out as in a Graph, with a rank in place of each value."""

    start: np.ndarray
    later: np.ndarray
    rank: np.ndarray


@inline
def rank_between(edges: RankedEdges, u: int, v: int) -> int:
    """The rank of the edge from u to a later vertex v, or NEVER."""
    low, size = edges.start[u], edges.start[u + 1] - edges.start[u]
    while size > 1:
        half = size >> 1
        low += half * (edges.later[low + half] <= v)
        size -= half
    return edges.rank[low] if size and edges.later[low] == v else NEVER
