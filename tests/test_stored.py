"""What each release pickled still opens, whole."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import mvss_tda as mv
from tests.oracle import RECTANGLE, RECTANGLE_BARS, assert_diagrams


@pytest.mark.parametrize("release", ["0.1.0"])
def test_pickles_of_a_release(release):
    stored = pickle.loads((Path(__file__).parent / "stored" / f"{release}.pickle").read_bytes())
    assert_diagrams(stored["result"], RECTANGLE_BARS)
    assert (stored["result"].field, stored["result"].report.patches) == (3, 1)
    assert_diagrams(mv.persistence(stored["complex"]), [[[0, np.inf], [1, 2]], []])
    assert stored["tree"].persistence()[0] == (1, (4, 5))
    patches = [mv.rips(RECTANGLE, cover=cover).report.patches for cover in stored["covers"]]
    assert patches == [2, 2, 2, 2, 1]
