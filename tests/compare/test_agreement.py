"""The comparison must reject the smallest error that its arithmetic allows it to see."""

import numpy as np
import pytest

from compare.agreement import as_printed, difference, disagreement
from compare.engines import Answer
from compare.problem import Problem

CLOUD = Problem(np.zeros((4, 3)), 0)
BARS = [[1.0, 2.0], [1.0, 2.0], [1.5, 3.0], [0.5, np.inf]]


def disagrees(bars, distances):
    ours, theirs = Answer([np.array(BARS)]), Answer([np.array(bars)], distances)
    found = disagreement(CLOUD, ours, theirs)
    assert bool(found) == bool(disagreement(CLOUD, theirs, ours))
    return bool(found)


@pytest.mark.parametrize("distances", ["same", "own", "float32"])
class TestEveryArithmetic:
    def test_order_is_free(self, distances):
        assert not disagrees(BARS[::-1], distances)

    @pytest.mark.parametrize(
        "wrong",
        [
            np.empty((0, 2)),
            BARS[1:],
            [*BARS, [1.0, 1.000001]],
            [[1.0, 2.0], [1.5, 3.0], [1.5, 3.0], [0.5, np.inf]],
            [[1.0, 2.0], [1.0, 3.0], [1.5, 2.0], [0.5, np.inf]],
            [*BARS[:3], [0.5, 1e30]],
            [*BARS[:3], [0.5, np.nan]],
        ],
        ids=["empty", "missing", "extra", "multiplicity", "swapped deaths", "finite", "nan"],
    )
    def test_wrong_bars_are_found(self, wrong, distances):
        assert disagrees(wrong, distances)


@pytest.mark.parametrize(
    ("distances", "unseen", "seen"),
    [("same", 0, 2**-52), ("own", 2**-51, 2**-48), ("float32", 2**-26, 2**-23)],
)
def test_only_rounding_is_forgiven(distances, unseen, seen):
    assert not disagrees([[1 + unseen, 2.0], *BARS[1:]], distances)
    assert not disagrees([*BARS, [1.0, 1 + unseen]] if unseen else BARS, distances)
    assert disagrees([[1 + seen, 2.0], *BARS[1:]], distances)


def test_a_missing_dimension_is_found():
    assert difference([np.array(BARS)], [np.array(BARS), np.empty((0, 2))])


def test_every_printed_digit_counts():
    printed = as_printed([np.array([[0.0123456489, np.inf]]), np.empty((0, 2))])
    assert not difference(printed, [np.array([[0.0123456, np.inf]]), np.empty((0, 2))])
    assert difference(printed, [np.array([[0.0123457, np.inf]]), np.empty((0, 2))])


@pytest.mark.parametrize(("error", "agrees"), [(1e-15, True), (1e-7, True), (1e-4, False)])
def test_radii_may_differ_by_gudhis_precision(error, agrees):
    bars = np.array([[1.0, 2], [1, 2], [1, np.inf], [3, 4]])
    ours, problem = Answer([bars]), Problem(bars, 0, kind="alpha")
    theirs = Answer([np.vstack([bars[:3], [3, 4 + 4 * error], [5, 5 + 1e-15]])], "radii")
    assert (disagreement(problem, ours, theirs) is None) == agrees
    assert disagreement(problem, Answer([bars[1:]]), theirs)
