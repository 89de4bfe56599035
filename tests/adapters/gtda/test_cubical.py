import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from mvss_gtda.homology import CubicalPersistence
from tests.kinds.cubical import cubes

RING = np.array([[1, 2, 3], [8, 9, 4], [7, 6, 5]])


def test_a_ring():
    assert CubicalPersistence().fit_transform([RING]).tolist() == [[[0, 0, 0], [8, 9, 1]]]
    unreduced = CubicalPersistence(reduced_homology=False).fit([10 * RING])
    assert unreduced.infinity_values_ == 90
    assert unreduced.transform([RING]).tolist() == [[[1, 90, 0], [8, 9, 1]]]


@pytest.mark.parametrize("periodic", [None, np.array([True, False])])
def test_rows_are_gudhis_bars_from_the_longest_down(periodic):
    rng = np.random.default_rng(0)
    images = [*rng.random((4, 8, 7)), rng.random((3, 9))]
    transformer = clone(CubicalPersistence((1, 0), 3, periodic, 2.0, n_jobs=2))
    for image, rows in zip(images, transformer.fit_transform(images), strict=True):
        for dim, bars in enumerate(
            cubes.diagrams(image, "cells", False if periodic is None else periodic)
        ):
            expected = bars[np.argsort(bars[:, 0] - bars[:, 1], kind="stable")][int(dim == 0) :]
            found = rows[(rows[:, 2] == dim) & (rows[:, 0] < rows[:, 1]), :2]
            assert np.array_equal(found, np.minimum(expected, 2))


def test_errors():
    with pytest.raises(NotFittedError):
        CubicalPersistence().transform([RING])
    with pytest.raises(ValueError, match=r"sample 1 of X: .*NaN"):
        CubicalPersistence().fit([RING, RING * np.nan])
    with pytest.raises(ValueError, match="no image"):
        CubicalPersistence().fit([])
    with pytest.raises(TypeError, match="coeff"):
        CubicalPersistence(coeff="x").fit([RING])
    with pytest.raises(ValueError, match="2 axes"):
        CubicalPersistence(periodic_dimensions=np.array([True])).fit([RING])
