"""Geometry in fractions. A point is a row (x, y, z, weight)."""

from fractions import Fraction

import gudhi
import numpy as np


def determinant(rows):
    if not rows:
        return 1
    minors = ([row[:j] + row[j + 1 :] for row in rows[1:]] for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * determinant(minor) for j, minor in enumerate(minors))


def sign(x):
    return (x > 0) - (x < 0)


def offsets(rows):
    return [[x - y for x, y in zip(row[:3], rows[0][:3], strict=True)] for row in rows[1:]]


def volume(rows, dim):
    return determinant([edge[:dim] for edge in offsets(rows[: dim + 1])])


def power(row, centre):
    return sum((x - y) ** 2 for x, y in zip(row[:3], centre, strict=True)) - row[3]


def smallest_sphere(rows):
    """(centre, squared radius) by Cramer's rule, or None for a flat simplex."""
    edges, first = offsets(rows), rows[0]
    gram = [[sum(x * y for x, y in zip(u, v, strict=True)) for v in edges] for u in edges]
    if not (whole := determinant(gram)):
        return None
    heights = [(power(row, first[:3]) + first[3]) / 2 for row in rows[1:]]
    shares = [determinant([*gram[:i], heights, *gram[i + 1 :]]) / whole for i in range(len(edges))]
    centre = [
        first[k] + sum(s * u[k] for s, u in zip(shares, edges, strict=True)) for k in range(3)
    ]
    return centre, power(first, centre)


def alpha_tree(points):
    """GUDHI's alpha complex of generic points in space, with each value rounded to the nearest."""
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    rows = [list(map(Fraction, row)) for row in np.pad(points, [(0, 0), (0, 1)]).tolist()]
    simplices = list(tree.get_filtration())
    # Of the simplices that enter together, the last has its own radius.
    last = {value: simplex for simplex, value in simplices}
    exact = {value: smallest_sphere([rows[v] for v in last[value]])[1] for value in last}
    for simplex, value in simplices:
        tree.assign_filtration(simplex, float(exact[value]))
    return tree
