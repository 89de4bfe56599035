"""Groups the vertices in small, connected clusters."""

from typing import NamedTuple

import numpy as np

from mvss_tda.kinds.rips.components import components_within
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.space import Space, fill_row
from mvss_tda.runtime.crew import checkpoint
from mvss_tda.runtime.jit import kernel


class Clusters(NamedTuple):
    """They are numbered by their first vertex, so close numbers are often close in space."""

    of_vertex: np.ndarray
    centres: np.ndarray  # a vertex of each


class Cells:
    """The Voronoi cells of ever more centres."""

    def __init__(self, space: Space) -> None:
        self._space, self._row, self.count = space, np.empty(space.n), 0
        self._cell, self._nearest = np.zeros(space.n, np.int32), np.full(space.n, np.inf)

    def spread(self, count: int) -> None:
        """Add centres until there are so many, each as far as can be from those before it."""
        for _ in range(self.count, count):
            self._add(int(self._nearest.argmax()))

    def crowd(self, vertex: int, count: int) -> None:
        """Make centres of so many vertices around one."""
        (row,) = self._space.rows(np.array([vertex]))
        for centre in row.argpartition(min(count, len(row) - 1))[:count].tolist():
            self._add(centre)

    def clusters(self, graph: Graph) -> Clusters:
        """The parts of the cells that the graph connects."""
        of_vertex = components_within(graph, self._cell)
        least = np.full(of_vertex.max() + 1, np.inf)
        np.minimum.at(least, of_vertex, self._nearest)
        central = np.flatnonzero(self._nearest == least[of_vertex])
        centres = np.empty(len(least), int)
        centres[of_vertex[central]] = central
        return Clusters(of_vertex, centres)

    def _add(self, centre: int) -> None:
        checkpoint()
        if self._nearest[centre] > -np.inf:
            _claim(self._space, centre, self._row, self._nearest, self._cell)
            self.count += 1


@kernel
def _claim(
    space: Space, centre: int, row: np.ndarray, nearest: np.ndarray, cell: np.ndarray
) -> None:
    fill_row(space, centre, len(row), row)
    row[centre] = -np.inf  # a matrix may hold anything there
    for v in range(len(row)):
        if row[v] < nearest[v]:
            nearest[v], cell[v] = row[v], centre
