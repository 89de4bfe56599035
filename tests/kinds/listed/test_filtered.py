import pickle

import gudhi
import numpy as np
import pytest

import mvss_tda as mv
from tests.oracle import assert_diagrams, closure

HOLLOW = [((7,), 0), ((-3,), 0), ((2**40,), 1), ((7, -3), 2), ((7, 2**40), 2), ((2**40, -3), 3)]
HOLLOW_BARS = [[[0, 2], [0, np.inf], [1, 2]], [[3, np.inf]]]


@pytest.mark.parametrize("form", [list, iter, dict, reversed, mv.FilteredComplex, lambda c: c + c])
@pytest.mark.parametrize("cover", ["auto", 9])
def test_forms_of_a_complex_give_the_top_dimension_too(form, cover):
    assert_diagrams(mv.persistence(form(HOLLOW), cover=cover), HOLLOW_BARS)


def test_max_dim_cuts_and_pads():
    assert_diagrams(mv.persistence(HOLLOW, 0), HOLLOW_BARS[:1])
    assert_diagrams(mv.persistence(HOLLOW, 3), [*HOLLOW_BARS, [], []])


@pytest.mark.parametrize("empty", [list, gudhi.SimplexTree, mv.FilteredComplex])
def test_empty(empty):
    assert_diagrams(mv.persistence(empty(), cover=3), [[]])


def test_infinite_values():
    complex = [((0,), -np.inf), ((1,), 0), ((2,), np.inf), ((0, 1), np.inf)]
    assert_diagrams(mv.persistence(complex, 0, cover=2), [[[-np.inf, np.inf], [0, np.inf]]])


def test_it_lists_itself_and_pickles():
    complex = pickle.loads(pickle.dumps(mv.FilteredComplex(HOLLOW)))
    assert (len(complex), complex.dimension) == (6, 1)
    assert dict(complex) == {tuple(sorted(simplex)): value for simplex, value in HOLLOW}


@pytest.mark.parametrize(
    "missing", [simplex for simplex, _ in closure([range(4)]) if len(simplex) < 4]
)
def test_any_missing_face_is_named(missing):
    complex = [pair for pair in closure([range(4)]) if pair[0] != missing]
    with pytest.raises(ValueError, match="is missing") as error:
        mv.persistence(complex)
    assert f"the face {missing}" in str(error.value)


@pytest.mark.parametrize(
    ("complex", "error", "cause"),
    [
        ([((0,), 0), ((1,), 2), ((0, 1), 1)], ValueError, r"\(1,\) at 2.0 is later .* \(0, 1\)"),
        ([((0, 1), 0)], ValueError, r"\(0,\) of the simplex \(0, 1\) is missing"),
        ([((0,), np.nan)], ValueError, r"\(0,\) has the value NaN"),
        ([((0,), 0), ((0,), 1)], ValueError, "two different values"),
        ([((0,), 0), ((0, 0), 1)], ValueError, "repeats a vertex"),
        ([((), 0)], ValueError, "empty simplex"),
        ([((0.5,), 0)], TypeError, "item 0"),
        ([((0,), "0")], TypeError, "item 0"),
        (np.zeros((3, 2)), TypeError, "use rips"),
    ],
)
def test_bad_complexes_are_named(complex, error, cause):
    with pytest.raises(error, match=cause):
        mv.persistence(complex)


def test_a_tree_that_is_no_filtration_is_refused():
    tree = gudhi.SimplexTree()
    tree.insert([0, 1, 2], 1)
    tree.assign_filtration([0, 2], 5)
    with pytest.raises(ValueError, match=r"\(0, 2\) at 5.0 is later"):
        mv.persistence(tree)
