import errno
import json
import os
import re
import sys
from pathlib import Path

import gudhi
import numpy as np
import pytest

import mvss_tda as mv
from mvss_tda.cli import job
from mvss_tda.cli.writers import WRITERS


def from_ripser(path):
    sections = re.split(r"persistence intervals in dim \d+:\n", Path(path).read_text())[1:]
    return [
        [(float(b), float(d.strip() or "inf")) for b, d in re.findall(r" \[(.*),(.*)\)", section)]
        for section in sections
    ]


def from_pers(path):
    found = gudhi.read_persistence_intervals_grouped_by_dimension(path)
    return [sorted(found[dim]) for dim in sorted(found)]


def from_csv(path):
    rows = np.genfromtxt(path, delimiter=",", names=True)
    return [rows[rows["dimension"] == dim][["birth", "death"]].tolist() for dim in (0, 1)]


def from_json(path):
    document = json.loads(Path(path).read_text(), parse_constant=pytest.fail)
    assert document["threshold"] is None
    return [[(b, np.inf if d is None else d) for b, d in bars] for bars in document["diagrams"]]


@pytest.mark.parametrize(
    ("name", "format", "load"),
    [
        ("bars.txt", "ripser", from_ripser),
        ("bars.pers", "pers", from_pers),
        ("bars.CSV", "csv", from_csv),
        ("bars.json", "json", from_json),
    ],
)
def test_every_bit_reads_back(command, cloud, name, format, load):
    assert "H1: " in command(f"cloud.txt --output {name}").out
    printed = command(f"cloud.txt --output-format {format}")
    assert printed.err == "cloud.txt: 60 points in R^9 (format: point-cloud)\n"
    Path("printed").write_text(printed.out)
    for path in name, "printed":
        for found, expected in zip(load(path), mv.rips(cloud).diagrams, strict=True):
            assert np.array_equal(found, expected)


def test_a_named_format_beats_the_ending(command):
    command("rectangle.csv --output bars.json --output-format pers")
    assert Path("bars.json").read_text().startswith("2 1 4 5\n2 0 0 inf\n")


def test_a_failed_write_leaves_the_old_file(command, folder, monkeypatch):
    def fill_the_disk(outcome):
        yield "half"
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setitem(WRITERS, "csv", fill_the_disk)
    Path("bars.csv").write_text("old")
    status, _, err = command("rectangle.csv --output bars.csv")
    assert (status, err) == (2, "mvss-tda: error: bars.csv: No space left on device\n")
    assert Path("bars.csv").read_text() == "old"
    assert sorted(os.listdir(folder)) == ["bars.csv", "rectangle.csv"]


def test_a_replaced_file_keeps_its_links_and_mode(command):
    Path("bars.csv").touch(0o600)
    Path("link.csv").symlink_to("bars.csv")
    command("rectangle.csv --output link.csv")
    assert Path("bars.csv").read_text().endswith("1,4.0,5.0\n")
    assert Path("bars.csv").stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(command):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    command("rectangle.csv --output pipe")
    assert os.read(reader, 1000).endswith(b" [4,5)\n")
    os.close(reader)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output absent/bars.csv", "its folder does not exist"),
        ("--output .", "is a folder"),
        ("--output ./rectangle.csv", "would overwrite the input"),
        ("--output a.png --plot a.png", "would overwrite the other output"),
        ("--plot diagram.doc", "ends in .png"),
        ("--plot diagram.png", "needs matplotlib"),
    ],
)
def test_a_bad_target_is_refused_before_any_work(command, monkeypatch, flags, message):
    monkeypatch.setattr(job, "rips", lambda *_, **__: pytest.fail("the work began"))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = command(f"rectangle.csv {flags}")
    assert status == 2
    assert message in err


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_a_plot_is_saved(command, name, start):
    assert command(f"rectangle.csv --plot {name}").status == 0
    assert Path(name).read_bytes().startswith(start)
