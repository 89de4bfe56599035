"""The smallest sphere of a simplex, and its squared radius rounded once.

Equal radii thus get equal bits, whatever the order of the vertices, and however thin the simplex.
With weights, the sphere is the one that meets the vertices' balls at right angles.
"""

import math

import numpy as np

from mvss_tda.geometry.doubled import (
    Doubled,
    Triple,
    cross,
    dot,
    exact_sum,
    over,
    plus,
    tidy,
    times,
)
from mvss_tda.geometry.exact import MINORS, rounded_quotient
from mvss_tda.geometry.predicates import WEIGHT, Simplex, gram_minors
from mvss_tda.runtime.jit import inline, kernel

_ERROR = 2.0**-93  # of the sizes of the terms, after the longest chain of doubled operations
_FLOOR = 1e-60  # added to squared lengths, to cover underflow


@inline
def _edge(points: np.ndarray, a: int, origin: int) -> tuple[Triple, Doubled, float, float]:
    """The offset, its height on the paraboloid, its length, and the size of the height's terms."""
    u = (
        exact_sum(points[a, 0], -points[origin, 0]),
        exact_sum(points[a, 1], -points[origin, 1]),
        exact_sum(points[a, 2], -points[origin, 2]),
    )
    square, gap = dot(u, u), exact_sum(points[origin, WEIGHT], -points[a, WEIGHT])
    size = square[0] + _FLOOR
    return u, plus(square, gap), math.sqrt(size), size + abs(gap[0])


@kernel
def squared_radius(points: np.ndarray, simplex: Simplex, dim: int, registers: np.ndarray) -> float:
    """The nearest float, for a simplex that is not flat."""
    weight = points[simplex[0], WEIGHT]
    if dim == 0:
        return 0.0 - weight
    square, error = _reach(points, simplex, dim)
    value, rest = tidy(plus(square, (-weight, 0.0)))
    error += _ERROR * abs(weight) + 1e-290
    if value + (rest - error) == value + (rest + error):
        return value
    gram_minors(points, simplex, dim, registers)
    return 0.0 - rounded_quotient(registers, MINORS + (2 << dim) - 1, MINORS + (1 << dim) - 1) / 4


@inline
def _reach(points: np.ndarray, simplex: Simplex, dim: int) -> tuple[Doubled, float]:
    """The squared distance from the first vertex to the centre, and a bound on its error."""
    u, hu, lu, su = _edge(points, simplex[1], simplex[0])
    if dim == 1:
        if points[simplex[0], WEIGHT] == points[simplex[1], WEIGHT]:
            return (hu[0] / 4, hu[1] / 4), _ERROR * su
        above, below = (times(hu, u[0]), times(hu, u[1]), times(hu, u[2])), dot(u, u)
        size_above, size_below = su * lu, lu * lu
    else:
        v, hv, lv, sv = _edge(points, simplex[2], simplex[0])
        uv = cross(u, v)
        # A triangle's centre has no part along the normal, which is what a height of 0 says.
        w, hw, lw, sw = (uv, (0.0, 0.0), lu * lv, 0.0)
        if dim == 3:
            w, hw, lw, sw = _edge(points, simplex[3], simplex[0])
        vw, wu, h = cross(v, w), cross(w, u), (hu, hv, hw)
        x, y = dot(h, (vw[0], wu[0], uv[0])), dot(h, (vw[1], wu[1], uv[1]))
        above, below = (x, y, dot(h, (vw[2], wu[2], uv[2]))), tidy(dot(uv, w))
        size_above, size_below = su * lv * lw + sv * lw * lu + sw * lu * lv, lu * lv * lw
    if abs(below[0]) < 1e6 * _ERROR * size_below + 1e-100:
        return (0.0, 0.0), 1e300
    # The centre is at above / (2 below).
    scale = over((0.5, 0.0), below)
    reach = times(tidy(above[0]), scale), times(tidy(above[1]), scale), times(tidy(above[2]), scale)
    square, share = dot(reach, reach), 2 * _ERROR * abs(scale[0])
    slip = share * size_above
    return square, slip * (2 * math.sqrt(square[0]) + slip) + 4 * square[0] * share * size_below
