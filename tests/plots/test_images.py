import numpy as np
import pytest
from matplotlib.figure import Figure

import mvss_tda as mv

RING = np.array([[1, 2, 3], [8, 9, 4], [7, 6, 5]])


def draw(image, result=None, **options):
    ax = Figure().add_subplot()
    mv.plots.image(image, result or mv.cubical(image, locations=True), ax, **options)
    ax.figure.draw_without_rendering()
    return ax


def marks(ax):
    return [dots.get_offsets().tolist() for dots in ax.collections]


def test_marks_stand_on_their_pixels():
    ax = draw(RING)
    assert np.array_equal(ax.images[0].get_array(), RING)
    assert marks(ax) == [[[0, 0]], [[0, 1]], [[1, 1]]]


def test_a_signal_is_a_curve_with_only_its_longest_bars():
    assert marks(draw([5, 1, 4, 3, 9, 0], longest=2)) == [[[5, 0], [1, 1]], [[4, 9]]]


def test_a_volume_shows_the_slice_of_its_longest_bar():
    volume = np.full((4, 5, 6), 9)
    volume[0, 0, 0], volume[2, 3, 4] = 0, 1
    ax = draw(volume)
    assert ax.get_title() == "slice 2"
    assert np.array_equal(ax.images[0].get_array(), volume[2])
    assert ax.collections[0].get_facecolors()[:, 3].tolist() == [0.45, 1]
    assert draw(volume, index=-1).get_title() == "slice 3"
    with pytest.raises(IndexError, match="no slice 4"):
        draw(volume, index=4)


def test_the_result_must_fit_and_have_locations():
    with pytest.raises(ValueError, match="locations=True"):
        draw(RING, mv.cubical(RING))
    with pytest.raises(ValueError, match="not computed from this image"):
        draw(RING.T, mv.cubical(RING, locations=True))


def test_superlevel_bars_are_drawn_negated():
    result = mv.cubical(RING, superlevel=True, locations=True)
    assert marks(draw(RING, result)) == [[[1, 1]]]
    ax = mv.plots.diagram(mv.cubical(10 - RING, superlevel=True), Figure().add_subplot())
    assert ax.get_xlabel() == "\N{MINUS SIGN}birth"
    assert ax.lines[1].get_xydata().tolist() == [[-2, -1]]
