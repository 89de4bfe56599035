import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("script", "lines"),
    [
        ("sphere_pages.py", ["6 bars (6 inf)", "on page 3, and H2 is [[5.0, inf]]", "[(0,)]"]),
        ("extension_problem.py", ["is [[1.0, 2.0]]", "is [[2.0, inf]]", "H1 is [[1.0, inf]]"]),
    ],
)
def test_the_walks_through_the_pages(script, lines, capsys):
    runpy.run_path(str(EXAMPLES / script))
    printed = capsys.readouterr().out
    assert all(line in printed for line in lines)


def test_the_picture_of_the_readme(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["draw_patches.py", str(tmp_path / "out.png")])
    names = runpy.run_path(str(EXAMPLES / "draw_patches.py"))
    assert names["result"].betti_numbers() == [1, 2]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
