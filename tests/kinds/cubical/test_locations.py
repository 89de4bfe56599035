import runpy
from pathlib import Path

import numpy as np
import pytest

import mvss_tda as mv
from tests.kinds.cubical import cubes
from tests.oracle import assert_diagrams


@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
def test_the_pixels_have_the_values_of_the_ends(ndim):
    rng = np.random.default_rng(ndim)
    for case in range(16):
        pixels, values, periodic = cubes.random_image(rng, ndim)
        if case % 4 == 0:  # the highest value ties with what lies past the edge
            pixels = np.where(pixels > 0, 255, 0).astype(np.uint8)
        sign, options = (-1) ** (case % 3 == 1), {"cover": 1 + case % 5, "cycles": case == 7}
        image = pixels if sign > 0 else -pixels.astype(float)
        grid = {"values": values, "periodic": periodic, "superlevel": sign < 0}
        result = mv.cubical(image, locations=True, n_jobs=1, **grid, **options)
        assert_diagrams(result, [sign * bars for bars in cubes.diagrams(pixels, values, periodic)])
        for bars, (births, deaths) in zip(result.diagrams, result.locations, strict=True):
            dies = sign * bars[:, 1] < np.inf
            assert births.shape == deaths.shape == (len(bars), ndim)
            assert (births >= 0).all() and (deaths[dies] >= 0).all() and (deaths[~dies] == -1).all()
            assert np.array_equal(image[tuple(births.T)], bars[:, 0])
            assert np.array_equal(image[tuple(deaths[dies].T)], bars[dies, 1])


def test_short_bars_leave_with_their_locations():
    image = np.random.default_rng(0).random((12, 13, 11))
    every = mv.cubical(image, locations=True)
    some = mv.cubical(image, locations=True, min_persistence=0.3, cover=5)
    for dim, bars in enumerate(every.diagrams):
        long = bars[:, 1] - bars[:, 0] > 0.3
        assert np.array_equal(some.diagrams[dim], bars[long])
        assert np.array_equal(some.locations[dim], np.array(every.locations[dim])[:, long])


def test_the_example_removes_the_noise():
    names = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "topological_loss.py"))
    assert min(names["long_bars"](names["noisy"])) > 50
    assert names["long_bars"](names["image"]) == [1, 1]
