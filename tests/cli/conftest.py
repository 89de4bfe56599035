from typing import NamedTuple

import numpy as np
import pytest

from mvss_tda.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a folder that holds only a rectangle with sides 3 and 4."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rectangle.csv").write_text("x,y\n0,0\n3,0\n3,4\n0,4\n")
    return tmp_path


@pytest.fixture
def cloud():
    points = np.random.default_rng(0).random((60, 9))
    np.savetxt("cloud.txt", points)
    return points


@pytest.fixture
def command(capsys):
    def run(line):
        return Finished(main(line.split()), *capsys.readouterr())

    return run
