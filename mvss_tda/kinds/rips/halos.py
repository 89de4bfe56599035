"""Finds the points of later parts that come near each part of a cloud."""

from typing import TYPE_CHECKING

import numpy as np

from mvss_tda.geometry.kdtree import fill_boxes
from mvss_tda.geometry.metrics import CHEBYSHEV, CITYBLOCK, SQEUCLIDEAN, total_above, total_to_box
from mvss_tda.runtime.crew import checkpoint
from mvss_tda.runtime.jit import frozen, kernel
from mvss_tda.runtime.workers import in_ranges

if TYPE_CHECKING:
    from mvss_tda.kinds.rips.cloud import Cloud

_POINTS_PER_THREAD = 100_000


def find_halos(
    cloud: "Cloud", start: np.ndarray, order: np.ndarray, threads: int, boxy: bool
) -> list[np.ndarray]:
    count, threads = len(start) - 1, min(threads, 1 + len(order) // _POINTS_PER_THREAD)
    points, boxes = np.empty_like(cloud.points), np.empty((count, 2, cloud.points.shape[1]))
    bound = total_above(cloud.metric, cloud.threshold)

    def gather(begin: int, end: int) -> None:
        rows = slice(start[begin], start[end])
        fill_boxes(
            frozen(cloud.points, np.float64), order, start[begin : end + 1], boxes[begin:end]
        )
        cloud.points.take(order[rows], axis=0, out=points[rows], mode="clip")

    def search(begin: int, end: int) -> list[np.ndarray]:
        halos, near = [], np.empty(len(order) + 1, np.int32)
        for part in range(begin, end):
            checkpoint()
            halo = near[: _near_box(points, start, boxes, part, cloud.metric, bound, near)]
            if not boxy and len(halo):
                halo = halo[
                    _near_points(cloud, points[start[part] : start[part + 1]], points[halo])
                ]
            halos.append(order[halo])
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


def _near_points(cloud: "Cloud", core: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which of the others have a neighbour in the core, with slack for SciPy's own rounding."""
    from scipy.spatial import KDTree

    radius = np.sqrt(cloud.threshold) if cloud.metric == SQEUCLIDEAN else cloud.threshold
    power = {CITYBLOCK: 1, CHEBYSHEV: np.inf}.get(cloud.metric, 2)
    slack = radius * (1 + 1e-9) + 1e-150
    return KDTree(core).query(others, p=power, distance_upper_bound=slack)[0] < np.inf
