"""A filtered graph, which stands for its flag complex."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mvss_tda.algebra.order import places, ranges, starts


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertex u has edges to later[start[u] : start[u + 1]], which ascend and exceed u.

    No vertex is born after one of its edges. A vertex born at infinity is never seen.
    """

    births: np.ndarray
    start: np.ndarray
    later: np.ndarray
    values: np.ndarray
    points: np.ndarray | None = None

    @classmethod
    def from_edges(
        cls, births: np.ndarray, earlier: np.ndarray, later: np.ndarray, values: np.ndarray
    ) -> "Graph":
        """The edges must come in lexicographic order."""
        start = starts(np.bincount(earlier, minlength=len(births)))
        return cls(births, start, later.astype(np.int32, copy=False), values)

    @classmethod
    def edgeless(cls, n: int) -> "Graph":
        return cls(np.zeros(n), np.zeros(n + 1, np.int64), np.empty(0, np.int32), np.empty(0))

    @property
    def n_vertices(self) -> int:
        return len(self.births)

    @property
    def n_edges(self) -> int:
        return len(self.later)

    @property
    def nbytes(self) -> int:
        return 16 * self.n_vertices + 12 * self.n_edges

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.diff(self.start) + np.bincount(self.later, minlength=self.n_vertices)

    @property
    def typical_degree(self) -> float:
        """The degree at the end of a random edge."""
        return float(self.degrees @ self.degrees) / max(2 * self.n_edges, 1)

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        degrees = self.start[1:] - self.start[:-1]
        return np.repeat(np.arange(self.n_vertices, dtype=np.int32), degrees), self.later

    def restrict(self, vertices: np.ndarray) -> "Graph":
        """The full subgraph on some ascending vertices, numbered from 0 again."""
        kept, ends, start = children_within(self.start, self.later, vertices, vertices)
        return Graph(self.births[vertices], start, ends, self.values[kept])


def children_within(
    start: np.ndarray, last: np.ndarray, parents: np.ndarray, vertices: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Extend simplices by one vertex within a vertex set, in time for their stars alone.

    Parent i has the children start[i] to start[i + 1], and child j adds the vertex last[j].
    Return the children kept, their last vertex as a place in the set, and each parent's start.
    """
    sizes = start[parents + 1] - start[parents]
    children = ranges(start[parents], sizes)
    ends = places(vertices, last.take(children))
    inside = ends >= 0
    return children[inside], ends[inside], starts(inside)[starts(sizes)]
