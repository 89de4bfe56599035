"""Chooses the clusters on which the last loops are followed."""

import math
from typing import NamedTuple

import numpy as np

from mvss_tda.kinds.rips.endings import Endings
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.loops.clusters import Cells, Clusters
from mvss_tda.kinds.rips.loops.pursuit import Pursuit
from mvss_tda.kinds.rips.loops.triangles import TriangleSearch
from mvss_tda.kinds.rips.loops.windings import find_windings, first_cycles
from mvss_tda.kinds.rips.space import Space
from mvss_tda.runtime.progress import announce

_FINER = 3  # times as many clusters at the next try
_MOST_WINDINGS = 1 << 24
_STEPS_PER_EDGE = 500


class LastLoops(NamedTuple):
    """The loops that are alive in a graph, and those that later edges close."""

    space: Space
    graph: Graph
    births: np.ndarray  # of the first, ascending
    late: np.ndarray  # the ends of those edges, by length
    threshold: float
    prime: int
    threads: int

    def endings(self, next_run: float) -> Endings | None:
        """None if no clusters can tell that cost less than a run on so many edges."""
        n, cells, loops = self.space.n, Cells(self.space), len(self.births) + len(self.late)
        most = min(
            (_MOST_WINDINGS / loops) ** 0.5, (_STEPS_PER_EDGE * next_run / (3 + loops)) ** (1 / 3)
        )
        count = max(math.isqrt(n), min(n // 32, 256), min(8 * len(self.births), n))
        while count <= min(n, most):
            announce("grouping the points")
            clusters = cells.clusters(count, self.graph, self.late.ravel())
            if len(clusters.centres) <= most and (endings := self._follow(clusters)):
                return endings
            count *= _FINER
        return None

    def _follow(self, clusters: Clusters) -> Endings | None:
        space, graph, births, late, threshold, prime, threads = self
        spans = space.restrict(clusters.centres).rows(np.arange(len(clusters.centres)))
        windings = find_windings(graph, clusters.of_vertex, spans, len(births), prime)
        if windings is None:
            return None
        announce("finishing the last loops", len(births) + len(late))
        cycles = first_cycles(graph, clusters.of_vertex, windings, births, prime)
        search = TriangleSearch(space, clusters, spans, threads, exact=len(late) > 0)
        return Pursuit(space, clusters.of_vertex, search, windings, cycles, prime).run(
            late, threshold
        )
