"""Follows the loops that are alive at a radius past the last birth.

While no triangle is open, the table of windings is a cocycle, whatever was guessed in it: so no
loop has died. The first open triangle kills one, if its longest edges wind as shorter paths do.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mvss_tda.geometry.metrics import total_above
from mvss_tda.kinds.rips.endings import Endings
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.loops.clusters import Cells, Clusters
from mvss_tda.kinds.rips.loops.triangles import Search, Triangle
from mvss_tda.kinds.rips.loops.windings import are_independent, find_windings, first_cycles, modulo
from mvss_tda.kinds.rips.space import Space
from mvss_tda.runtime.progress import advance, announce

_FINER = 3  # times as many clusters at the next try
_CROWD = 128  # points around the birth of a small loop, each of which becomes a cluster
_MOST_WINDINGS = 1 << 24


class _Table(NamedTuple):
    clusters: Clusters
    spans: np.ndarray  # the totals between their centres
    windings: np.ndarray


class LastLoops(NamedTuple):
    """No loop is born after the graph's radius, up to the threshold."""

    space: Space
    graph: Graph
    births: np.ndarray  # of the loops that are alive, ascending
    threshold: float
    prime: int
    threads: int

    def endings(self) -> Endings | None:
        """None if no clusters that are worth their cost can tell."""
        n, cells = self.space.n, Cells(self.space)
        count = max(math.isqrt(n), min(n // 32, 256), min(8 * len(self.births), n))
        while count <= n and self._affords(count):
            announce("grouping the points")
            cells.spread(count)
            if (table := self._table_of_all(cells)) and (endings := self._follow(table)):
                return endings
            count = _FINER * cells.count
        return None

    def _affords(self, m: int) -> bool:
        """Whether so many clusters cost less than a run at a larger radius would."""
        entries = m * m * len(self.births)
        return entries <= _MOST_WINDINGS and entries * m <= 2000 * self.graph.n_edges

    def _table_of_all(self, cells: Cells) -> _Table | None:
        """The loops that do not show are small, and mostly the youngest: zoom in on those."""
        table, count = self._table(cells), len(self.births)
        hidden = count - table.windings.shape[2] if table else 0
        if hidden and self._affords(cells.count + hidden * _CROWD):
            for birth in self.births[-hidden:]:
                cells.crowd(self.graph.later[(self.graph.values == birth).argmax()], _CROWD)
            table = self._table(cells)
        return table if table and table.windings.shape[2] == count else None

    def _table(self, cells: Cells) -> _Table | None:
        clusters = cells.clusters(self.graph)
        if not self._affords(m := len(clusters.centres)):
            return None
        spans = self.space.restrict(clusters.centres).rows(np.arange(m))
        return _Table(clusters, spans, find_windings(self.graph, clusters, spans, self.prime))

    def _follow(self, table: _Table) -> Endings | None:
        """None if the table proves wrong before the last death."""
        (clusters, spans, windings), space, prime = table, self.space, self.prime
        announce("finishing the last loops", count := len(self.births))
        cycles = first_cycles(self.graph, clusters.of_vertex, windings, self.births, prime)
        search = Search(space, clusters, spans, self.threads)
        ends, alive = Endings.never(count), list(range(count))
        bound = total_above(space.metric, self.threshold)
        while alive and (triangle := search.first_open(windings, prime, bound)):
            if (death := space.length(triangle.total)) > self.threshold:
                break
            if not (edge := self._killing_edge(triangle, clusters.of_vertex, windings)):
                return None
            corners = clusters.of_vertex[triangle.corners]
            relation = windings[corners, corners[[1, 2, 0]]].sum(axis=0, dtype=np.int64) % prime
            windings, cycles = modulo(windings, relation, prime), modulo(cycles, relation, prime)
            youngest = int(are_independent(cycles, prime).argmin())
            cycles, loop = np.delete(cycles, youngest, axis=0), alive.pop(youngest)
            ends.deaths[loop], ends.edges[loop] = death, edge
            advance(1)
        return ends

    def _killing_edge(
        self, triangle: Triangle, cluster: np.ndarray, windings: np.ndarray
    ) -> list[int] | None:
        """A longest edge, if each of them winds as some path of two shorter edges does."""
        rows, corners, edge = self.space.rows(triangle.corners), triangle.corners, None
        for i, j in combinations(range(3), 2):
            if rows[i, corners[j]] == triangle.total:
                a, b = cluster[corners[[i, j]]]
                via = np.unique(cluster[np.maximum(rows[i], rows[j]) < triangle.total])
                paths = np.add(windings[a, via], windings[via, b], dtype=np.int64) % self.prime
                if not (paths == windings[a, b]).all(axis=1).any():
                    return None
                edge = corners[[i, j]].tolist()
        return edge
