from itertools import combinations

import numpy as np
import pytest

import mvss_tda as mv
from mvss_tda.covers import Patches
from tests.algebra.samples import (
    OCTANTS,
    PROJECTIVE_PLANE,
    as_lists,
    faces_of,
    flat,
    gudhi_diagrams,
    hot_sphere,
    random_filtration,
    random_simplices,
)


@pytest.mark.parametrize("prime", [2, 3, 5])
def test_the_nerve_and_its_obstructions_follow_from_the_pieces(prime):
    rng = np.random.default_rng(prime)
    for _ in range(15):
        patches = [random_simplices(rng, 7, 2, [2, 3, 4]) for _ in range(5)]
        complex = random_filtration(rng, [simplex for patch in patches for simplex in patch])
        births, obstructions, count = {}, {}, max(map(len, complex))
        for meeting in faces_of([range(5)]):
            piece = set(complex).intersection(*(faces_of(patches[i]) for i in meeting))
            if piece:
                births[meeting] = min(complex[simplex] for simplex in piece)
                diagrams = gudhi_diagrams({s: complex[s] for s in piece}, count, prime)
                if sum(map(len, diagrams)) > 1:
                    obstructions[meeting] = diagrams
        found = mv.nerve(complex, Patches(patches), field=prime)
        assert dict(found.complex) == births
        assert {J: as_lists(bars) for J, bars in found.obstructions.items()} == obstructions


@pytest.mark.parametrize("prime", [2, 3])
def test_an_acyclic_cover_has_the_barcode_of_the_complex(prime):
    """A simplex is acyclic throughout if each face enters with its last vertex."""
    rng, higher_bars = np.random.default_rng(prime), 0
    for _ in range(15):
        heights, patches = rng.random(8), random_simplices(rng, 8, 9, [2, 3, 3])
        complex = {simplex: heights[list(simplex)].max() for simplex in faces_of(patches)}
        found = mv.nerve(complex, Patches([[simplex] for simplex in patches]), field=prime)
        diagrams = as_lists(mv.persistence(found.complex, 3, field=prime).diagrams)
        assert found.acyclic
        assert diagrams == gudhi_diagrams(complex, 4, prime)
        higher_bars += len(diagrams[1])
    assert higher_bars > 10


def test_the_late_face_of_the_sphere_is_named():
    found = mv.nerve(hot_sphere(5), Patches(OCTANTS))
    assert not found.acyclic
    assert as_lists(found.obstructions[0,]) == [[[0, np.inf]], [[0, 5]], []]
    assert repr(found).endswith("patches: 8, pieces: 62. Not acyclic: (0,)>")
    assert found.complex.dimension == 3


def test_acyclicity_depends_on_the_field_and_on_the_top_dimension():
    assert mv.nerve(flat(PROJECTIVE_PLANE), 1, field=3).acyclic
    assert not mv.nerve(flat(PROJECTIVE_PLANE), 1, field=2).acyclic
    assert not mv.nerve(flat(list(combinations(range(6), 5))), 1).acyclic


def test_a_patch_that_is_never_born_is_no_vertex():
    complex = {(-3,): 1, (8,): np.inf}
    found = mv.nerve(complex, Patches([[], [8], [-3, 8]]))
    assert dict(found.complex) == {(2,): 1}
    assert as_lists(found.patches) == [[], [8], [-3, 8]]
    assert len(mv.nerve([], 3).complex) == 0


def test_a_number_of_patches():
    path = flat([(i, i + 1) for i in range(30)])
    found = mv.nerve(path, 4)
    assert found.acyclic and len(found.patches) == 4
    assert mv.persistence(found.complex, 1).betti_numbers() == [1, 0]


def test_an_exploding_nerve_is_refused():
    spokes = [(0, i) for i in range(1, 61)]
    with pytest.raises(MemoryError, match="60 patches meet"):
        mv.nerve(flat(spokes), Patches(spokes))


@pytest.mark.parametrize(
    ("cover", "message"), [("auto", 'not "auto"'), (Patches(OCTANTS[1:]), "misses the simplex")]
)
def test_a_bad_cover_is_named(cover, message):
    with pytest.raises(ValueError, match=message):
        mv.nerve(hot_sphere(1), cover)
