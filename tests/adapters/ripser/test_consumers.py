"""The diagrams feed persim and scikit-learn unchanged, with the results that ripser.py's give."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import persim
import pytest
import ripser as peer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import mvss_ripser
from tests.adapters.ripser.checks import sphere

matplotlib.use("Agg")

CLOUDS = [sphere(40, 1, noise=0.2), sphere(40, 2)]


@pytest.fixture(scope="module")
def both():
    """Our diagrams of the two clouds, and ripser's."""
    return [[module.ripser(X)["dgms"] for X in CLOUDS] for module in (mvss_ripser, peer)]


def drawn(plot, *args, **kwargs):
    """The points and lines that a call draws."""
    figure, axes = plt.subplots()
    try:
        plot(*args, ax=axes, **kwargs)
        points = [dots.get_offsets().tolist() for dots in axes.collections]
        return points, [line.get_xydata().tolist() for line in axes.lines]
    finally:
        plt.close(figure)


@pytest.mark.parametrize("lifetime", [False, True])
def test_plot_diagrams(both, lifetime):
    ours, theirs = (drawn(persim.plot_diagrams, first, lifetime=lifetime) for first, _ in both)
    assert ours == theirs
    assert list(map(len, ours[0])) == list(map(len, both[0][0]))


def test_the_class_plots(both):
    rips = mvss_ripser.Rips(verbose=False)
    rips.fit_transform(CLOUDS[0])
    assert drawn(rips.plot) == drawn(persim.plot_diagrams, both[1][0])
    assert drawn(rips.plot, both[0][1]) == drawn(persim.plot_diagrams, both[1][1])


@pytest.mark.parametrize("name", ["bottleneck", "wasserstein", "sliced_wasserstein", "heat"])
def test_distances(both, name):
    ours, theirs = (getattr(persim, name)(a[1], b[1]) for a, b in both)
    assert ours == theirs > 0


def test_plot_of_a_matching(both):
    def plot(a, b):
        _, matching = persim.bottleneck(a[1], b[1], matching=True)
        return drawn(persim.bottleneck_matching, a[1], b[1], matching)

    assert plot(*both[0]) == plot(*both[1])


def test_persistence_imager(both):
    ours, theirs = (
        persim.PersistenceImager(pixel_size=0.1).fit_transform([a[1], b[1]]) for a, b in both
    )
    np.testing.assert_array_equal(ours, theirs, strict=True)
    assert np.max(ours) > 0


def test_the_class_as_a_step_of_a_pipeline():
    def loops(module):
        steps = StandardScaler(), module.Rips(verbose=False), FunctionTransformer(lambda d: d[1])
        return make_pipeline(*steps).fit_transform(CLOUDS[1])

    np.testing.assert_array_equal(loops(mvss_ripser), loops(peer), strict=True)
