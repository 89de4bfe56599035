"""The metrics that the kernels compute themselves.

Each is a `total` of the gaps along the axes, taken in order, and then a `length`. No
operation is fused, so the bits are the same in every piece, and on x86-64 those of `pdist`.
"""

import math
from collections.abc import Callable

import numpy as np

from mvss_tda.runtime.jit import inline

Metric = str | Callable[[np.ndarray, np.ndarray], float]  # as the user gives one

EUCLIDEAN, SQEUCLIDEAN, CITYBLOCK, CHEBYSHEV = range(4)

NATIVE = {
    "euclidean": EUCLIDEAN,
    "l2": EUCLIDEAN,
    "sqeuclidean": SQEUCLIDEAN,
    "cityblock": CITYBLOCK,
    "manhattan": CITYBLOCK,
    "l1": CITYBLOCK,
    "chebyshev": CHEBYSHEV,
}


def total_above(metric: int, radius: float) -> float:
    """A bound that the total of every pair within the radius stays strictly below."""
    total = radius * radius * (1 + 1e-12) if metric == EUCLIDEAN else radius
    return math.nextafter(total, math.inf)


@inline
def add_gap(metric: int, total: float, gap: float) -> float:
    if metric <= SQEUCLIDEAN:
        return total + gap * gap
    return total + abs(gap) if metric == CITYBLOCK else max(total, abs(gap))


@inline
def length(metric: int, total: float) -> float:
    return math.sqrt(total) if metric == EUCLIDEAN else total


@inline
def fill_totals(
    metric: int, point: np.ndarray, axes: np.ndarray, count: int, totals: np.ndarray
) -> None:
    """The totals from a point to the first `count` columns of `axes`. Each loop vectorises."""
    for k in range(count):
        totals[k] = 0.0
    done = len(point) // 4 * 4 if metric <= SQEUCLIDEAN else 0
    for axis in range(0, done, 4):  # four axes for each pass over the totals, still in order
        x, y, z, w = point[axis], point[axis + 1], point[axis + 2], point[axis + 3]
        xs, ys, zs, ws = axes[axis], axes[axis + 1], axes[axis + 2], axes[axis + 3]
        for k in range(count):
            a, b, c, d = x - xs[k], y - ys[k], z - zs[k], w - ws[k]
            totals[k] = totals[k] + a * a + b * b + c * c + d * d
    for axis in range(done, len(point)):
        x, others = point[axis], axes[axis]
        if metric <= SQEUCLIDEAN:
            for k in range(count):
                totals[k] += (x - others[k]) * (x - others[k])
        else:
            for k in range(count):
                totals[k] = add_gap(metric, totals[k], x - others[k])


@inline
def total_to_box(metric: int, low: np.ndarray, high: np.ndarray, box: np.ndarray) -> float:
    """The total between two boxes. Rounding is monotone, so no pair in them has a smaller one."""
    total = 0.0
    for axis in range(len(low)):
        gap = max(box[0, axis] - high[axis], low[axis] - box[1, axis])
        total = add_gap(metric, total, max(gap, 0.0))
    return total
