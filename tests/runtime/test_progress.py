import sys
import time

import pytest

import mvss_tda as mv
from mvss_tda.runtime import progress
from tests.oracle import RECTANGLE


def test_a_bar_on_request_counts_the_pieces(capsys):
    pieces = mv.rips(RECTANGLE, cover=3, progress=True).report.pieces
    assert f"{pieces}/{pieces}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("wanted", "terminal", "patience", "shown"),
    [
        (None, True, 0, True),
        (None, False, 0, False),
        (None, True, 600, False),
        (False, True, 0, False),
    ],
)
def test_unasked_it_needs_a_terminal_and_a_long_run(
    wanted, terminal, patience, shown, capsys, monkeypatch
):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)

    def slow(a, b):
        time.sleep(0.03)
        return abs(a - b).sum()

    mv.rips(RECTANGLE, metric=slow, progress=wanted)
    assert ("mvss_tda" in capsys.readouterr().err) == shown
