"""The signatures, and what ripser.py exports besides `ripser`, each beside the original."""

import inspect

import numpy as np
import pytest
import ripser as peer

import mvss_ripser
from tests.adapters.ripser.checks import assert_same_diagrams, lengths, sphere

CLOUD = sphere(40, 2)


@pytest.mark.parametrize("name", ["ripser", "Rips", "lower_star_img", "correlation_to_distance"])
def test_signatures(name):
    def positional(module):
        parameters = inspect.signature(getattr(module, name)).parameters.values()
        return [(p.name, p.default) for p in parameters if p.kind != p.KEYWORD_ONLY]

    assert positional(mvss_ripser) == positional(peer)


def test_exports():
    assert sorted(mvss_ripser.__all__) == sorted([*peer.__all__, "install", "uninstall"])


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (7, 2), (12, 17), (0, 3)])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8, bool])
def test_images(shape, dtype):
    noise = np.random.default_rng(0).uniform(0, 9, shape)
    image = noise > 3 if dtype is bool else noise.astype(dtype)
    assert_same_diagrams([mvss_ripser.lower_star_img(image)], [peer.lower_star_img(image)])


@pytest.mark.parametrize("wall", [np.inf, -np.inf])
def test_images_with_infinite_pixels(wall):
    image = np.random.default_rng(1).normal(size=(9, 9))
    image[4] = wall
    assert_same_diagrams([mvss_ripser.lower_star_img(image)], [peer.lower_star_img(image)])


def test_correlations():
    correlations = np.corrcoef(np.random.default_rng(0).normal(size=(9, 20)))
    ours = mvss_ripser.correlation_to_distance(correlations)
    np.testing.assert_array_equal(ours, peer.correlation_to_distance(correlations), strict=True)


@pytest.mark.parametrize("module", [mvss_ripser, peer])
def test_correlations_are_checked_alike(module):
    for wrong in ([1, 0], [[1, 0, 0]], [[1, 0.5], [0, 1]], [[1, 2], [2, 1]], [[np.nan]]):
        with pytest.raises(ValueError, match=r"square|symmetric|2D|\[-1, ?1\]|NaN"):
            module.correlation_to_distance(wrong)
    for doubtful in ([[1, 1.01], [1.01, 1]], [[0.5, 1], [1, 0.5]]):
        with pytest.warns(RuntimeWarning):
            assert not module.correlation_to_distance(doubtful).any()
    assert module.correlation_to_distance([[1, -3], [-3, 1]], check_input=False).max() == 2


def test_the_class(capsys):
    arguments = {"maxdim": 2, "thresh": 1.7, "coeff": 3, "do_cocycles": True, "n_perm": 25}
    ours, theirs = mvss_ripser.Rips(**arguments), peer.Rips(**arguments)
    our_line, their_line = capsys.readouterr().out.splitlines()
    assert our_line == their_line
    assert {name: getattr(ours, name) for name in vars(theirs)} == vars(theirs)
    for call in [(CLOUD,), (lengths(CLOUD[:30]), True), (CLOUD, False, "cosine")]:
        assert_same_diagrams(ours.fit_transform(*call), theirs.fit_transform(*call))
        assert_same_diagrams(ours.dgms_, theirs.dgms_)
        assert list(map(len, ours.cocycles_)) == list(map(len, theirs.cocycles_))
        for name in ("dperm2all_", "num_edges_", "idx_perm_", "r_cover_", "metric_"):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name), strict=True)
