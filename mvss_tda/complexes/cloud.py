"""A point cloud with a threshold, which stands for its Rips complex."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mvss_tda.complexes.graph import Graph
from mvss_tda.complexes.neighbours import neighbour_graph
from mvss_tda.runtime.jit import frozen

_ENOUGH_EDGES = 400  # in a sample, to count edges to within about a tenth


@dataclass(frozen=True, eq=False)
class Cloud:
    """The edges are only found when asked for, so each piece can find its own."""

    points: np.ndarray
    metric: int
    threshold: float

    @property
    def n_vertices(self) -> int:
        return len(self.points)

    @property
    def nbytes(self) -> int:
        return self.points.nbytes

    @property
    def n_edges(self) -> int:
        """An estimate."""
        return self._estimates[0]

    @property
    def typical_degree(self) -> float:
        """An estimate of the degree at the end of a random edge. Clumps raise it above the mean."""
        return self._estimates[1]

    @cached_property
    def _estimates(self) -> tuple[int, float]:
        """From a random sample that grows until it holds enough edges."""
        n, size = self.n_vertices, 128
        if n <= 2 * size or self.threshold == np.inf:
            return n * (n - 1) // 2, n - 1
        while (graph := self.sample(size).graph()[0]).n_edges < _ENOUGH_EDGES and 4 * size <= n:
            size *= 4
        return int(graph.n_edges * (n / size) ** 2), (graph.typical_degree - 1) * n / size

    def sample(self, size: int) -> "Cloud":
        return self.restrict(np.random.default_rng(0).choice(self.n_vertices, size, replace=False))

    def restrict(self, vertices: np.ndarray) -> "Cloud":
        return replace(self, points=self.points.take(vertices, axis=0))

    def within(self, radius: float) -> "Cloud":
        return self if radius >= self.threshold else replace(self, threshold=radius)

    def graph(self, threads: int = 1) -> tuple[Graph, np.ndarray]:
        """Return (graph, order): vertex i of the graph is the point order[i]."""
        return neighbour_graph(
            frozen(self.points, np.float64), self.metric, self.threshold, threads
        )

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        graph, order = self.graph()
        earlier, later = graph.edges()
        return order[earlier], order[later]
