"""Takes giotto-tda's output apart."""

import numpy as np


def diagrams_of(model, sample):
    """Each dimension's bars without the padding, in the order of the output."""
    rows = model.fit_transform([sample])[0]
    bars = rows[rows[:, 0] < rows[:, 1]]
    return [bars[bars[:, 2] == dim, :2] for dim in sorted(model.homology_dimensions)]


def in_order(diagrams):
    return [sorted(np.asarray(bars).tolist()) for bars in diagrams]


def assert_close(ours, theirs, rtol):
    """For values that the two sides round differently. Bars within that rounding do not count."""
    for pair in zip(ours, theirs, strict=True):
        a, b = (bars[bars[:, 0] < bars[:, 1] * (1 - rtol)] for bars in pair)
        a, b = (bars[np.lexsort((bars[:, 1], bars[:, 0].round(5)))] for bars in (a, b))
        np.testing.assert_allclose(a, b, rtol, strict=True)
