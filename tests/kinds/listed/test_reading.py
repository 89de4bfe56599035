"""A GUDHI tree is read from its pickled buffer, or by iteration if the buffer is not as we know."""

import gudhi
import numpy as np
import pytest

from mvss_tda.kinds.listed import reading
from mvss_tda.kinds.listed.filtered import FilteredComplex
from tests.adapters.gudhi.helpers import random_tree

GET_STATE = gudhi.SimplexTree.__getstate__


def with_other_values(tree):
    halved = gudhi.SimplexTree(tree)
    for simplex, value in tree.get_simplices():
        halved.assign_filtration(simplex, value / 2)
    return GET_STATE(halved)


def refuse(tree):
    raise NotImplementedError


OTHER_FORMATS = {
    "reversed": lambda tree: GET_STATE(tree)[::-1].copy(),
    "with a trailer": lambda tree: np.append(GET_STATE(tree), np.int8([1] * 4)),
    "of odd length": lambda tree: GET_STATE(tree)[: -tree.num_vertices() - 1],
    "same layout, other meaning": with_other_values,
    "no buffer": lambda tree: {"simplices": list(tree.get_simplices())},
    "none": refuse,
}


@pytest.fixture(autouse=True)
def fresh_probe():
    reading._buffer_header.cache_clear()
    yield
    reading._buffer_header.cache_clear()


def sample_trees():
    extreme, deep = gudhi.SimplexTree(), gudhi.SimplexTree()
    extreme.insert([-(2**31), -2, 2**31 - 1], 5e-324)
    deep.insert(range(10), -0.0)
    yield from (gudhi.SimplexTree(), extreme, deep)
    for seed in range(10):
        yield random_tree(seed, [-np.inf, 0.1, 0.1, np.inf] if seed % 2 else None)


def listing(simplices):
    """`repr` tells all values apart, the two zeros included."""
    return sorted((tuple(simplex), repr(value)) for simplex, value in simplices)


def test_the_buffer_is_read_without_iterating(monkeypatch):
    assert reading._buffer_header() is not None
    expected = [listing(tree.get_simplices()) for tree in sample_trees()]
    monkeypatch.delattr(reading, "read_pairs")
    assert [listing(FilteredComplex(tree)) for tree in sample_trees()] == expected


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_another_format_falls_back_on_iteration(name, monkeypatch):
    monkeypatch.setattr(gudhi.SimplexTree, "__getstate__", OTHER_FORMATS[name])
    assert reading._buffer_header() is None
    for tree in sample_trees():
        assert listing(FilteredComplex(tree)) == listing(tree.get_simplices())


@pytest.mark.parametrize("cut", [1, 4, 12, 16])
def test_a_buffer_that_belies_the_probe_falls_back_too(cut, monkeypatch):
    assert reading._buffer_header() is not None
    monkeypatch.setattr(gudhi.SimplexTree, "__getstate__", lambda tree: GET_STATE(tree)[:-cut])
    tree = random_tree(0)
    assert listing(FilteredComplex(tree)) == listing(tree.get_simplices())


def test_a_subclass_may_pickle_in_its_own_way():
    class Annotated(gudhi.SimplexTree):
        def __getstate__(self):
            return {"note": "mine"}

    tree = random_tree(1)
    assert listing(FilteredComplex(Annotated(tree))) == listing(tree.get_simplices())
