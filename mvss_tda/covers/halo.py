"""Thickens a partition of the vertices into a cover.

A patch is one part with its neighbours in later parts. Every simplex then lies in the patch of its
earliest part, and the overlap is half that of thickening in all directions.
"""

import numpy as np

from mvss_tda.algebra.order import grouped
from mvss_tda.complexes import Cloud, Complex
from mvss_tda.complexes.kdtree import fill_boxes
from mvss_tda.complexes.metrics import (
    CHEBYSHEV,
    CITYBLOCK,
    SQEUCLIDEAN,
    total_above,
    total_to_box,
)
from mvss_tda.covers.cover import Patchwork
from mvss_tda.runtime.jit import kernel
from mvss_tda.runtime.watch import checkpoint, require
from mvss_tda.runtime.workers import in_ranges

FEWER_PATCHES = "Use fewer patches, or a threshold that lets them overlap less"

_POINTS_PER_THREAD = 100_000


def thicken(
    complex: Complex, parts: np.ndarray, count: int, threads: int, boxy: bool = False
) -> Patchwork:
    """`parts` numbers each vertex's part. If `boxy`, a part's bounding box is a fair outline."""
    if count == 1:
        return Patchwork.whole(complex)
    start, order = grouped(parts, count)
    cores = np.split(order, start[1:-1])
    if isinstance(complex, Cloud):
        halos = _halos_by_geometry(complex, start, order, threads, boxy)
    else:
        halos = _halos_by_edges(complex, parts, count)
    # The core is sorted already, which a stable sort makes use of.
    patches = [
        np.sort(np.concatenate([core, np.sort(halo)]), kind="stable")
        for core, halo in zip(cores, halos, strict=True)
    ]
    return Patchwork(complex, patches)


def _halos_by_edges(complex: Complex, parts: np.ndarray, count: int) -> list[np.ndarray]:
    n, (u, v) = complex.n_vertices, complex.edges()
    cut = parts[u] != parts[v]
    u, v = u[cut], v[cut]
    patch = np.minimum(parts[u], parts[v]).astype(np.int64)
    keys = np.sort(patch * n + np.where(parts[u] > parts[v], u, v))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.split((keys % n).astype(np.int32), np.searchsorted(keys, n * np.arange(1, count)))


def _halos_by_geometry(
    cloud: Cloud, start: np.ndarray, order: np.ndarray, threads: int, boxy: bool
) -> list[np.ndarray]:
    count, threads = len(start) - 1, min(threads, 1 + len(order) // _POINTS_PER_THREAD)
    points, boxes = np.empty_like(cloud.points), np.empty((count, 2, cloud.points.shape[1]))
    bound = total_above(cloud.metric, cloud.threshold)

    def gather(begin: int, end: int) -> None:
        rows = slice(start[begin], start[end])
        fill_boxes(cloud.points, order, start[begin : end + 1], boxes[begin:end])
        cloud.points.take(order[rows], axis=0, out=points[rows], mode="clip")

    def search(begin: int, end: int) -> list[np.ndarray]:
        halos, near, held = [], np.empty(len(order) + 1, np.int32), 0
        for part in range(begin, end):
            checkpoint()
            halo = near[: _near_box(points, start, boxes, part, cloud.metric, bound, near)]
            if not boxy and len(halo):
                halo = halo[
                    _near_points(cloud, points[start[part] : start[part + 1]], points[halo])
                ]
            halos.append(order[halo])
            held += 16 * len(halo) * count // (end - begin)
            require(held, "the overlap of the patches", FEWER_PATCHES)
        return halos

    in_ranges(gather, count, threads)
    return [halo for halos in in_ranges(search, count, threads) for halo in halos]


@kernel
def _near_box(
    points: np.ndarray,
    start: np.ndarray,
    boxes: np.ndarray,
    part: int,
    metric: int,
    bound: float,
    near: np.ndarray,
) -> int:
    """List the points of later parts that come near this part's box."""
    count, box = 0, boxes[part]
    for other in range(part + 1, len(boxes)):
        if total_to_box(metric, boxes[other, 0], boxes[other, 1], box) < bound:
            for k in range(start[other], start[other + 1]):
                near[count] = k
                count += total_to_box(metric, points[k], points[k], box) < bound
    return count


def _near_points(cloud: Cloud, core: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which of the others have a neighbour in the core, with slack for SciPy's own rounding."""
    from scipy.spatial import KDTree

    radius = np.sqrt(cloud.threshold) if cloud.metric == SQEUCLIDEAN else cloud.threshold
    power = {CITYBLOCK: 1, CHEBYSHEV: np.inf}.get(cloud.metric, 2)
    slack = radius * (1 + 1e-9) + 1e-150
    return KDTree(core).query(others, p=power, distance_upper_bound=slack)[0] < np.inf
