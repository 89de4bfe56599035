"""`read_bars` on stored files and on spoilt ones. tests/cli has the round trips."""

import io
from pathlib import Path

import numpy as np
import pytest

import mvss_tda as mv

STORED = Path(__file__).parents[1] / "stored"
BARS = [[[0, 0.3], [0, 0.3], [0, 0.4], [0, np.inf]], [[0.4, 0.5]], []]


def loaded(content):
    diagrams = mv.read_bars(io.BytesIO(content.encode() if isinstance(content, str) else content))
    assert all(bars.dtype == np.float64 and bars.shape[1:] == (2,) for bars in diagrams)
    return [bars.tolist() for bars in diagrams]


@pytest.mark.parametrize(("ending", "count"), [("txt", 3), ("json", 3), ("csv", 2), ("pers", 2)])
def test_the_output_of_the_first_release(ending, count):
    path = STORED / f"0.1.0-bars.{ending}"
    assert [bars.tolist() for bars in mv.read_bars(path)] == BARS[:count]
    assert loaded(path.read_text().replace("\n", "\r\n").encode("utf-16")) == BARS[:count]


def test_text_under_the_wrong_ending(tmp_path):
    (tmp_path / "bars.npz").write_bytes((STORED / "0.1.0-bars.txt").read_bytes())
    assert mv.read_bars(tmp_path / "bars.npz")[1].tolist() == BARS[1]


def test_only_pers_may_be_empty(tmp_path):
    for name in "bars.pers", "bars.csv":
        (tmp_path / name).touch()
    assert mv.read_bars(tmp_path / "bars.pers") == []
    with pytest.raises(ValueError, match="is empty"):
        mv.read_bars(tmp_path / "bars.csv")


def test_bars_that_others_saved():
    assert loaded("value range: [3,5]\n" + (STORED / "0.1.0-bars.txt").read_text()) == BARS
    assert loaded("dimension;birth;death\n2;0,5;1,5\n") == [[], [], [[0.5, 1.5]]]
    stream = io.BytesIO()
    np.savez(stream, *(np.reshape(bars, (-1, 2)) for bars in BARS))
    assert loaded(stream.getvalue()) == BARS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("persistence intervals in dim 0:\n [0,1)\n [0,1.", "line 3: .* neither a bar"),
        ("persistence intervals in dim 1:\n", "heading of dimension 0"),
        ("H0: 4 bars, 1 infinite\n  [0, inf)\n", "a summary"),
        ("dimension,birth,death\n0,0,1\n0,0\n1,2,3\n", "line 3 has 2 cells"),
        ("dimension,birth,death\n1e12,0,1\n", r"1e\+12 is not a dimension"),
        ("2 0 0 nan\n", "not a birth and a later death"),
        ("2 0 5 4\n", "not a birth and a later death"),
        ('{"diagrams": [[[0, 1], [0', "damaged or cut short"),
        ("x,y\n0,0\n", "none of the formats"),
        (b"\x89PNG\r\n", "none of the formats"),
    ],
)
def test_a_spoilt_file_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        loaded(content)
