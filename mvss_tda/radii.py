"""Runs a dense Rips filtration only as far as its bars go."""

import numpy as np

from mvss_tda.complexes import Cloud, Graph
from mvss_tda.complexes.distances import Distances
from mvss_tda.complexes.horizon import Horizon
from mvss_tda.complexes.matrix import Matrix
from mvss_tda.complexes.tabulate import tabulate
from mvss_tda.covers import Patches
from mvss_tda.engine import Run
from mvss_tda.result import Persistence
from mvss_tda.runtime.watch import SHRINK, holding, require_of_machine, room_left
from mvss_tda.runtime.workers import local_cores

_DENSE = 1 / 20  # of all pairs are edges: from here on a scan of all pairs costs little
_FEW_POINTS = 128
_MANY_AXES = 40
_FIRST_EDGES, _GROWTH = 24, 3  # edges for each vertex at the first try, and their growth


def rips_persistence(run: Run, distances: Distances, max_dim: int) -> Persistence:
    if isinstance(distances, Graph):
        return run.compute(distances, max_dim)
    # Pages and the user's own patches speak of the whole complex, so it must not be cut short.
    uncut = run.options.pages or isinstance(run.options.cover, Patches)
    threads, radii = min(run.options.workers, local_cores()), [distances.threshold]
    with run.phase("cover"):
        if not uncut and _is_dense(distances):
            distances = _cheapest_form(distances, threads)
            radii = _radii_to_try(Horizon(distances, threads), distances.threshold, max_dim)
    with holding(distances.own_bytes if isinstance(distances, Matrix) else 0):
        for radius in radii:
            with run.phase("input"):
                complex = distances.within(radius)
            result = run.compute(complex, max_dim)
            if radius == radii[-1] or max_dim == 0 or (result.diagrams[1][:, 1] < np.inf).all():
                break
    return result


def _is_dense(distances: Cloud | Matrix) -> bool:
    n = distances.n_vertices
    return n > 2 and (isinstance(distances, Matrix) or distances.n_edges >= _DENSE * n * n / 2)


def _cheapest_form(distances: Cloud | Matrix, threads: int) -> Cloud | Matrix:
    """The scan and the tries measure a pair several times. With many axes, a matrix is faster."""
    if isinstance(distances, Matrix):
        return distances
    (n, axes), n_edges = distances.points.shape, distances.n_edges
    require_of_machine(12 * n_edges, f"a complex of {n:,} points and {n_edges:.2g} edges", SHRINK)
    if axes >= _MANY_AXES and distances.threshold == np.inf and 32 * n * n < room_left():
        return tabulate(distances, threads)
    return distances


def _radii_to_try(horizon: Horizon, threshold: float, max_dim: int) -> list[float]:
    """At any of these radii, a result with no loop left alive is final. So is the last one's."""
    if max_dim > 1 or horizon.n < _FEW_POINTS:
        return [min(horizon.scan()[0], threshold)]
    lengths = horizon.sample()

    def radius_for(share: float) -> float:
        return float(lengths[int(share * len(lengths))]) if share < 1 else np.inf

    def share_within(radius: float) -> float:
        return max(int(lengths.searchsorted(radius, "right")), 1) / len(lengths)

    first = min(radius_for(2 * _FIRST_EDGES / horizon.n), threshold)
    enclosing, radius = horizon.scan(first, threshold)
    if radius > first:  # a loop born that late needs some room to die in
        radius = max(radius, radius_for(2 * share_within(radius)))
    last, radii = min(enclosing, threshold), []
    # A try is only worth its cost if it is much smaller than the last one.
    while radius < last and share_within(radius) < 0.6 * share_within(last):
        radii.append(radius)
        radius = radius_for(_GROWTH * share_within(radius))
    return [*radii, last]
