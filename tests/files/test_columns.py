"""An index or a label is never silently taken as a coordinate."""

import io

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.random.default_rng(1).normal(size=(8, 3))
FRAME = pd.DataFrame(POINTS, columns=["x", "y", "z"])
CLASSES = [0, 0, 1, 2, 1, 0, 2, 2]


def with_commented_header(frame):
    text = io.StringIO()
    np.savetxt(text, frame, header=" ".join(frame))
    return text.getvalue()


LABELLED = {
    "index": FRAME.to_csv(),
    "shuffled index": FRAME.set_axis([7, 3, 9, 1, 0, 4, 2, 8]).to_csv(),
    "index with tabs": FRAME.to_csv(sep="\t"),
    "index with spaces": FRAME.to_csv(sep=" "),
    "index, printed": FRAME.to_string(float_format="%.17g"),
    "index with decimal commas": FRAME.to_csv(sep=";", decimal=","),
    "index saved twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "index of dates": FRAME.set_axis(pd.date_range("2020-01-01", periods=8)).to_csv(),
    "named index": FRAME.to_csv(index_label="point_id"),
    "index and numbered columns": pd.DataFrame(POINTS).to_csv(),
    "numbered columns": pd.DataFrame(POINTS).to_csv(index=False),
    "numbered columns and label": pd.DataFrame(POINTS).assign(label=CLASSES).to_csv(index=False),
    "text": FRAME.assign(kind="red, ripe").to_csv(index=False),
    "text, no header": FRAME.set_axis(list("abcdefgh")).to_csv(header=False),
    "text, mostly missing": FRAME.assign(note=["odd"] + [""] * 7).to_csv(index=False),
    "classes": FRAME.assign(Class=CLASSES).to_csv(index=False),
    "classes in a comment": with_commented_header(FRAME.assign(label=CLASSES)),
    "R's row names": '"x" "y" "z"\n' + FRAME.rename(str).to_csv(sep=" ", header=False, quoting=2),
}


@pytest.mark.parametrize("content", LABELLED.values(), ids=LABELLED)
def test_labels_are_left_out_aloud(read_saved, content):
    with pytest.warns(UserWarning, match="left out column|header that pandas writes") as caught:
        assert np.array_equal(read_saved(content), POINTS)
    assert caught[0].filename.endswith("conftest.py")


@pytest.mark.parametrize("first", [0, 1])
def test_a_column_that_counts_needs_a_decision(read_saved, first):
    content = FRAME.set_axis(range(first, first + 8)).to_csv(header=False)
    with pytest.raises(ValueError, match=r'column 1 counts the rows.*"2-4".*"1-4"'):
        read_saved(content)
    assert np.array_equal(read_saved(content, columns="2-4"), POINTS)
    assert read_saved(content, columns="1-4").data.shape == (8, 4)


def test_unnamed_whole_numbers_are_questioned(read_saved):
    with pytest.warns(UserWarning, match='took column 4 as a coordinate.*"1-3"'):
        found = read_saved(FRAME.assign(k=CLASSES).to_csv(index=False, header=False))
    assert found.data.shape == (8, 4)


def test_an_axis_may_count(read_saved):
    content = FRAME.assign(x=range(8), z=CLASSES).to_csv(index=False)
    assert read_saved(content).data[:, 0].tolist() == list(range(8))


def test_a_first_row_that_counts_is_questioned(read_saved):
    with pytest.warns(UserWarning, match="took line 1 as a point"):
        assert len(read_saved("0,1\n5,2\n7,7\n2,9\n4,4\n").data) == 5


@pytest.mark.parametrize(
    "columns", ["x,z", "X, Z", "2,4", "2,4-4", ["x", "z"], [1, 3], (1, -2), np.array([1, 3])]
)
def test_columns_are_picked(read_saved, columns):
    content = FRAME.assign(y="?", seen="2020-01-01").to_csv()
    assert np.array_equal(read_saved(content, columns=columns), POINTS[:, [0, 2]])


def test_an_open_span_runs_to_the_end(read_saved):
    assert np.array_equal(read_saved(FRAME.to_csv(), columns="2-"), POINTS)


def test_names_come_before_numbers(read_saved):
    found = read_saved(pd.DataFrame(POINTS).to_csv(), columns="1,2")
    assert np.array_equal(found, POINTS[:, 1:])


def test_a_ragged_row_is_refused_beyond_the_picked_columns(read_saved):
    with pytest.raises(ValueError, match="line 3 has 4 cells"):
        read_saved("1,2,3\n4,5,6\n7,0,8,9\n", columns="1-2")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("x,w", "no column is named 'w': the header has x, y, z"),
        ("0,1", "no column 0: they run from 1 to 3"),
        ("2-9", "no column 2-9"),
        ([3], "no column at index 3"),
        ("1,1", "only once"),
        ([], "at least one"),
    ],
)
def test_a_wrong_pick_is_refused(read_saved, columns, message):
    with pytest.raises(ValueError, match=message):
        read_saved(FRAME.to_csv(index=False), columns=columns)
