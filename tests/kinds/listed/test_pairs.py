import numpy as np
import pytest

from mvss_tda.kinds.listed.filtered import as_listed
from mvss_tda.kinds.listed.pairs import UNPAIRED, simplex_pairs
from tests.adapters.gudhi.helpers import random_tree
from tests.oracle import projective_plane


def textbook_pairs(tree, prime):
    """Reduce the whole boundary matrix, in the tree's order. An unpaired simplex gets None."""
    simplices = [tuple(simplex) for simplex, _ in tree.get_filtration()]
    place = {simplex: i for i, simplex in enumerate(simplices)}
    reduced, pairs = {}, []
    for simplex in simplices:
        column = np.zeros(len(simplices), np.int64)
        for i in range(len(simplex) if len(simplex) > 1 else 0):
            column[place[simplex[:i] + simplex[i + 1 :]]] = (-1) ** i
        while column.any() and (low := np.flatnonzero(column)[-1]) in reduced:
            column = (column - column[low] * reduced[low]) % prime
        if column.any():
            reduced[low] = column * pow(int(column[low]), -1, prime) % prime
            pairs.append((simplices[low], simplex))
    used = {simplex for pair in pairs for simplex in pair}
    return pairs + [(simplex, None) for simplex in simplices if simplex not in used]


def named_pairs(tree, max_dim, prime):
    complex = as_listed(tree)

    def name(dim, place):
        return None if place == UNPAIRED else complex.name(complex.layer(dim)[place])

    return [
        [(name(dim, birth), name(dim + 1, death)) for birth, death in rows]
        for dim, rows in enumerate(simplex_pairs(complex, max_dim, prime))
    ]


@pytest.mark.parametrize("values", [None, [0, 1, 2], [0], [-np.inf, 0, 0, 1, np.inf]])
@pytest.mark.parametrize("prime", [2, 3, 11])
def test_pairs_and_their_order_are_the_textbooks(values, prime):
    for seed in range(20):
        tree, max_dim = random_tree(seed, values), seed % 5
        expected = textbook_pairs(tree, prime)
        assert named_pairs(tree, max_dim, prime) == [
            [pair for pair in expected if len(pair[0]) == dim + 1] for dim in range(max_dim + 1)
        ]


@pytest.mark.parametrize(("prime", "betti"), [(2, [1, 1, 1]), (3, [1, 0, 0])])
def test_torsion_leaves_simplices_unpaired(prime, betti):
    pairs = simplex_pairs(as_listed(projective_plane()), 2, prime)
    assert [(rows[:, 1] == UNPAIRED).sum() for rows in pairs] == betti


def test_empty_complex():
    assert [rows.shape for rows in simplex_pairs(as_listed([]), 1, 2)] == [(0, 2), (0, 2)]
