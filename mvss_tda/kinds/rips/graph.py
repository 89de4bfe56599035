"""A filtered graph, which stands for its flag complex."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mvss_tda.algebra.order import starts
from mvss_tda.kinds.rips.complex import Flag
from mvss_tda.kinds.simplicial.simplices import children_within


@dataclass(frozen=True, eq=False)
class Graph(Flag):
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
        return float(self.degrees @ self.degrees) / max(2 * self.n_edges, 1)

    def quick_count(self, top: int) -> float:
        """With an eighth of all pairs as edges, even trying a cover takes longer than it saves."""
        return 1 if 16 * self.n_edges > self.n_vertices**2 else super().quick_count(top)

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        degrees = self.start[1:] - self.start[:-1]
        return np.repeat(np.arange(self.n_vertices, dtype=np.int32), degrees), self.later

    def graph(self, threads: int = 1) -> tuple["Graph", np.ndarray]:
        return self, np.arange(self.n_vertices, dtype=np.int32)

    def plain_graph(self) -> "Graph":
        return self

    def if_dense(self) -> None:
        """Only all pairs can be scanned, and it does not have them."""

    def within(self, radius: float) -> "Graph":
        """Its edges are listed already, so it would gain nothing by dropping the longer ones."""
        return self

    def restrict(self, vertices: np.ndarray, top: int = 1) -> "Graph":
        kept, ends, start = children_within(self.start, self.later, vertices, vertices)
        return Graph(self.births[vertices], start, ends, self.values[kept])
