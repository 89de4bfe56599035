"""Runs a dense Rips filtration only as far as its bars are born."""

from contextlib import suppress

import numpy as np

from mvss_tda.covers import Patches
from mvss_tda.engine.options import Options
from mvss_tda.engine.result import Persistence
from mvss_tda.engine.run import Run, start_run
from mvss_tda.kinds.rips.advice import enough_for
from mvss_tda.kinds.rips.bridges import Bridges
from mvss_tda.kinds.rips.cloud import Cloud
from mvss_tda.kinds.rips.distances import Distances
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.horizon import TREE_POINTS, Census, find_horizon
from mvss_tda.kinds.rips.loops.deaths import LastLoops
from mvss_tda.kinds.rips.matrix import Matrix, from_graph
from mvss_tda.kinds.rips.rehearsal import radii_above_loops
from mvss_tda.kinds.rips.space import FEW_AXES
from mvss_tda.runtime.budget import require, room_left
from mvss_tda.runtime.workers import local_cores

_FEW_POINTS = 128
_FIRST_EDGES, _GROWTH = 24, 3  # edges for each vertex at the first try, and their growth
_ROOM = 1.8  # times the edges at the last birth: by then the small loops have mostly died
_MOST_ROOM = 0.08  # of all pairs: where loops are born that late, as in many axes, they are brief
_WORTH_A_TREE = 250  # edges for each vertex
_WORTH_A_DETOUR = 100_000  # edges that it may save
_POINTS_PER_BRIDGE, _MOST_BRIDGES = 400, 32


def rips_persistence(run: Run, distances: Distances, max_dim: int) -> Persistence:
    options, threads = run.options, min(run.options.workers, local_cores())
    with run.phase("cover"):
        if dense := distances.if_dense():
            run.expect(lambda: enough_for(dense.n_vertices, dense.n_edges, max_dim + 1, options))
        # Pages and the user's own patches speak of the whole complex, so it must not be cut short.
        whole = options.pages or isinstance(options.cover, Patches)
        pairs = None if whole else _all_pairs(distances, max_dim, threads)
    if pairs is None:
        return _compute(run, distances, np.inf, max_dim)
    if max_dim <= 1 and pairs.n_vertices >= _FEW_POINTS:
        return _Stages(run, pairs, threads).compute(max_dim)
    with run.phase("cover"):
        cone = find_horizon(pairs.space(), threads).cone
        radii = radii_above_loops(pairs, cone, max_dim, options.prime, threads)
    for radius in radii:
        result = _compute(run, pairs, radius, max_dim)
        if all(np.isfinite(bars).all() for bars in result.diagrams[1:]):
            break
    return result


def rips_diagrams(distances: Distances, max_dim: int, options: Options) -> list[np.ndarray]:
    with start_run(options) as run:
        return rips_persistence(run, distances, max_dim).diagrams


def enclosing_radius(distances: Distances) -> float:
    """From there on the complex is a cone. It is only sought if all pairs are at hand."""
    return find_horizon(dense.space()).cone if (dense := distances.if_dense()) else np.inf


def _compute(run: Run, distances: Distances, radius: float, max_dim: int) -> Persistence:
    with run.phase("input"):
        complex = distances.within(radius)
    return run.compute(complex, max_dim)


def _all_pairs(distances: Distances, max_dim: int, threads: int) -> Cloud | Matrix | None:
    """The input in a form that can be scanned, if that costs little beside all its edges."""
    n = distances.n_vertices
    if max_dim <= 1 and isinstance(distances, Cloud) and n >= TREE_POINTS:
        boxy = 0 < distances.points.shape[1] <= FEW_AXES and 500 * n < room_left()
        if boxy and distances.n_edges >= _WORTH_A_TREE * n:
            return distances
    if max_dim <= 1 and isinstance(distances, Graph) and 24 * n * n < room_left():
        return from_graph(distances) if distances.n_edges >= n * n / 16 + _WORTH_A_DETOUR else None
    return (dense := distances.if_dense()) and dense.cheapest_to_scan(threads)


class _Stages:
    """Up to dimension 1, the engine runs a little past the last birth, and further if it must."""

    def __init__(self, run: Run, pairs: Cloud | Matrix, threads: int) -> None:
        self.run, self.pairs, self.threads = run, pairs, threads
        self.bridges: Bridges | None = None
        with run.phase("cover"):
            self.space = pairs.space()
            self.census = Census(self.space)
            self.radii = self._radii_to_try()

    def compute(self, max_dim: int) -> Persistence:
        for radius in self.radii:
            result = _compute(self.run, self.pairs, radius, max_dim)
            with self.run.phase("glue"):
                if radius == self.radii[-1] or max_dim == 0 or self._finish_loops(result, radius):
                    break
        if self.bridges:
            self.bridges.endings(radius, result).enter(result, 0)
        return result

    def _radii_to_try(self) -> list[float]:
        """No loop is born after the first. The last needs no finishing."""
        census, n, threshold = self.census, self.space.n, self.pairs.threshold
        first = min(census.radius_for(_FIRST_EDGES * n), threshold)
        require(12 * (edges := census.edges_within(first)), f"a complex of {edges:.2g} edges")
        # The more points, the later their holes close: so births below the first radius count too.
        since = first if n < TREE_POINTS else min(census.radius_for(edges / _ROOM), first)
        radius, cone = self._last_birth(since)
        if radius > since:
            edges = census.edges_within(radius)
            radius = max(
                radius, census.radius_for(min(_ROOM * edges, edges + _MOST_ROOM * n * n / 2))
            )
        radius = max(radius, first)
        last, radii = min(cone, threshold), []
        # A try is only worth its cost if it is much smaller than the last one.
        while radius < last and census.edges_within(radius) < 0.6 * census.edges_within(last):
            radii.append(radius)
            radius = census.radius_for(_GROWTH * census.edges_within(radius))
        return [*radii, last]

    def _last_birth(self, since: float) -> tuple[float, float]:
        """Return a radius past which no loop is born, and one at which the complex is a cone."""
        count = 0 if self.run.options.cycles else self.space.n // _POINTS_PER_BRIDGE
        horizon = find_horizon(
            self.space, self.threads, since, self.pairs.threshold, 1 + min(count, _MOST_BRIDGES)
        )
        last, edges_within = horizon.lengths.max(initial=horizon.floor), self.census.edges_within
        if edges_within(last) > 2 * edges_within(horizon.floor) + _WORTH_A_DETOUR:
            self.bridges = Bridges.find(self.pairs, horizon, self.threads)
            last = self.bridges.last_birth()
        return last, horizon.cone

    def _finish_loops(self, result: Persistence, radius: float) -> bool:
        """Whether the loops are final now. If not, nothing has changed."""
        births = result.diagrams[1][result.diagrams[1][:, 1] == np.inf, 0]
        options = self.run.options
        if not len(births):
            return True
        if options.cycles or self.census.edges_within(self.radii[-1]) < _WORTH_A_DETOUR:
            return False
        with suppress(MemoryError):  # the engine can work in patches, where this cannot
            graph, order = self.pairs.within(radius).graph(self.threads)
            space = self.space.restrict(order) if len(self.space.points) else self.space
            loops = LastLoops(
                space, graph, births, self.pairs.threshold, options.prime, self.threads
            )
            if endings := loops.endings():
                endings.renamed(order).enter(result, 1)
                return True
        return False
