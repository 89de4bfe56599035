"""Inputs and brute-force checks that the tests of cocycles and of the adapters share."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import pdist, squareform

RECT = np.array([[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [0.0, 4.0]])
PROJECTIVE_PLANE = ["012", "023", "034", "045", "015", "124", "235", "134", "245", "135"]


def lengths(points):
    return squareform(pdist(points))


def sphere(n, dim, seed=0, noise=0.05):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, dim + 1))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points + noise * rng.normal(size=points.shape)


def tied_matrix(n, seed, levels=6):
    """No metric: small integers at random, which give many ties and bars in high dimensions."""
    upper = np.triu(np.random.default_rng(seed).integers(1, levels + 1, (n, n)), 1)
    return (upper + upper.T).astype(float)


def projective_plane():
    """A matrix of 1 and 2 whose flag complex at 1 is the subdivided six-vertex projective plane."""
    faces = sorted(
        {face for t in PROJECTIVE_PLANE for k in (1, 2, 3) for face in combinations(t, k)}
    )
    nested = np.array([[set(a) < set(b) or set(b) < set(a) for a in faces] for b in faces])
    return np.where(nested, 1.0, 2.0) * (1 - np.eye(len(faces)))


def assert_same_diagrams(ours, theirs):
    """Equal in nesting, dtype, values and order, except for the order of tied rows."""
    assert type(ours) is list
    assert len(ours) == len(theirs)
    for dim, (a, b) in enumerate(zip(ours, theirs, strict=True)):
        assert (a.dtype, a.shape) == (b.dtype, b.shape)
        sorted_by = 0 if dim else 1
        assert a[:, sorted_by].tolist() == b[:, sorted_by].tolist()
        assert sorted(a.tolist()) == sorted(b.tolist())


def flag_simplices(matrix, size):
    """The value of every simplex with this many vertices, if it is finite."""
    simplices = np.array(list(combinations(range(len(matrix)), size))).reshape(-1, size)
    values = matrix[simplices[:, :, None], simplices[:, None, :]].max(axis=(1, 2))
    return {tuple(s): v for s, v in zip(simplices.tolist(), values, strict=True) if v < np.inf}


def boundary_matrix(faces, simplices):
    """One row for each face."""
    row = {face: i for i, face in enumerate(faces)}
    matrix = np.zeros((len(faces), len(simplices)), np.int8)
    for j, simplex in enumerate(simplices):
        for i in range(len(simplex)):
            matrix[row[simplex[:i] + simplex[i + 1 :]], j] = (-1) ** i
    return matrix


def rank(rows, prime):
    rows, count = np.array(rows, np.int64) % prime, 0
    for i, row in enumerate(rows):
        if row.any():
            j = row.argmax()
            below = i + 1 + np.flatnonzero(rows[i + 1 :, j])
            unit = row * pow(int(row[j]), -1, prime) % prime
            rows[below] = (rows[below] - np.outer(rows[below, j], unit)) % prime
            count += 1
    return count


def as_vector(simplices, coefficients, among):
    """A chain or cochain whose simplices may list their vertices in any order."""
    place, vector = {simplex: i for i, simplex in enumerate(among)}, np.zeros(len(among), np.int64)
    for simplex, coefficient in zip(simplices.tolist(), coefficients.tolist(), strict=True):
        swaps = sum(a > b for a, b in combinations(simplex, 2))
        i = place[tuple(sorted(simplex))]
        assert vector[i] == 0, f"{simplex} is listed twice"
        vector[i] = (-1) ** swaps * coefficient
    return vector


def assert_valid_cocycles(matrix, dim, bars, cocycles, prime):
    """Each starts at its birth and is closed until its death, and those alive are independent.

    `matrix` has inf for no edge, and a cocycle is a pair (simplices, coefficients).
    """
    assert len(cocycles) == len(bars)
    if not len(bars):
        return
    below, own, above = (flag_simplices(matrix, dim + k) for k in range(3))
    values, values_above = np.array(list(own.values())), np.array(list(above.values()))
    vectors = np.array([as_vector(*cocycle, own) for cocycle in cocycles])
    coboundaries = vectors @ boundary_matrix(own, above) % prime
    for (birth, death), vector, coboundary in zip(bars, vectors, coboundaries, strict=True):
        assert values[vector != 0].min() == birth
        assert not coboundary[values_above < death].any()
    assert all(((c > 0) & (c < prime)).all() for _, c in cocycles)
    exact = boundary_matrix(below, own)
    for birth in np.unique(bars[:, 0]):
        alive, there = (bars[:, 0] <= birth) & (birth < bars[:, 1]), values <= birth
        together = np.vstack([exact, vectors[alive]])[:, there]
        assert rank(together, prime) == rank(exact[:, there], prime) + alive.sum()
