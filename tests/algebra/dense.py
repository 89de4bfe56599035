"""An oracle that shares nothing with the product: dense ranks, for all pairs of values.

A subspace is a matrix whose columns span it. A persistence module is two growing subspaces, the
numerator and the denominator, each a function of the value.
"""

from functools import cache
from itertools import combinations

import numpy as np


def echelon(matrix, prime):
    """The reduced row echelon form, and its pivot columns."""
    rows, pivots = np.array(matrix, np.int64) % prime, []
    for j in range(rows.shape[1]):
        k = len(pivots)
        if rows[k:, j].any():
            i = k + rows[k:, j].argmax()
            rows[[k, i]] = rows[[i, k]]
            lead = rows[k] * pow(int(rows[k, j]), -1, prime) % prime
            hit = np.flatnonzero(rows[:, j])
            rows[hit] = (rows[hit] - np.outer(rows[hit, j], lead)) % prime
            rows[k] = lead
            pivots.append(j)
    return rows[: len(pivots)], pivots


def rank(matrix, prime):
    return len(echelon(matrix, prime)[1])


def null_space(matrix, prime):
    rows, pivots = echelon(matrix, prime)
    vectors = np.eye(matrix.shape[1], dtype=np.int64)
    vectors[pivots] -= rows
    return np.delete(vectors, pivots, axis=1) % prime


def times(left, right, prime):
    """Python's integers serve the primes for which a sum of products would overflow."""
    kind = object if prime > 1000 else np.int64
    return (left.astype(kind) @ right.astype(kind) % prime).astype(np.int64)


def preimage(matrix, domain, within, prime):
    """The vectors of `domain` that the matrix sends into `within`."""
    null = null_space(np.hstack([times(matrix, domain, prime), within]), prime)
    return times(domain, null[: domain.shape[1]], prime)


def span_of(chosen):
    return np.eye(len(chosen), dtype=np.int64)[:, np.asarray(chosen, bool)]


def barcode(numerator, denominator, values, prime):
    """Count the bars of (numerator + denominator) / denominator, by inclusion and exclusion."""
    values = sorted(set(values))
    above, below = [numerator(t) for t in values], [denominator(t) for t in values]

    @cache
    def lasting(i, j):
        if i < 0 or j == len(values):
            return 0
        return rank(np.hstack([below[j], above[i]]), prime) - rank(below[j], prime)

    ends, bars = [*values, np.inf], []
    for i, j in combinations(range(len(ends)), 2):
        count = lasting(i, j - 1) - lasting(i - 1, j - 1) - lasting(i, j) + lasting(i - 1, j)
        assert count >= 0
        bars += [[ends[i], ends[j]]] * count
    return bars


def generators_at(module, t):
    return span_of(module.degrees <= t)


def relations_at(module, t):
    return module.relations.toarray()[:, module.relation_degrees <= t]


def matrix_of(columns, rows, entries):
    """`entries` gives the (row, coefficient) pairs of a column."""
    place = {row: i for i, row in enumerate(rows)}
    matrix = np.zeros((len(rows), len(columns)), np.int64)
    for j, column in enumerate(columns):
        for row, coefficient in entries(column):
            matrix[place[row], j] += coefficient
    return matrix


def signed_facets(simplex):
    omitted = range(len(simplex) if len(simplex) > 1 else 0)
    return [(simplex[:i] + simplex[i + 1 :], (-1) ** i) for i in omitted]
