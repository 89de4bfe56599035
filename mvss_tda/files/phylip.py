"""PHYLIP's distance matrices: a count, then named rows, square or triangular, which may wrap."""

import math
import re

import numpy as np

from mvss_tda.files.dataset import Dataset
from mvss_tda.files.dialect import Dialect, is_word
from mvss_tda.files.lines import Lines
from mvss_tda.files.meaning import as_square
from mvss_tda.files.source import Source
from mvss_tda.files.table import Table
from mvss_tda.files.triangles import filled_in

_NAME, _ZERO, _NUMBER = r" *[A-Za-z][^\s=]*", r"[ \t]+0\.?0*", r"[ \t]+[\d.]\S*"
# The first row starts with its zero, or else it is the tip of a lower triangle.
_OPENING = re.compile(
    rf"\s*\d+[ \t]*\n{_NAME}"
    rf"(?:{_ZERO}{_NUMBER}"
    rf"|[ \t]*\n{_NAME}{_NUMBER}[ \t]*\n"
    rf"|{_ZERO}[ \t]*\n{_NAME}{_NUMBER}{_ZERO}[ \t]*\n)"
)
_STRICT_NAME = 10  # characters, which may hold spaces and touch the first number


def is_phylip(source: Source) -> bool:
    if source.ending in (".phy", ".phylip"):
        return all(map(str.isdecimal, source.lines.texts[0].split()))
    return source.ending != ".xyz" and _OPENING.match(source.head) is not None


def read_phylip(source: Source) -> Dataset:
    count, body = source.lines.texts[0].strip(), source.lines[1:]
    if not count.isdecimal():
        raise ValueError(
            "a PHYLIP distance matrix starts with one count; an alignment, with two, is not read"
        )
    n = int(count)
    if not 0 < n <= len(body):
        raise ValueError(f"the first line promises {n:,} rows, but {len(body):,} lines follow")
    try:
        return Dataset(_matrix(_rows(body, n, strict=False), n), "phylip")
    except ValueError as error:
        try:
            return Dataset(_matrix(_rows(body, n, strict=True), n), "phylip")
        except ValueError:
            raise error from None


def _rows(body: Lines, n: int, strict: bool) -> list[tuple[int, list[float]]]:
    rows: list[tuple[int, list[float]]] = []
    number = Dialect().number
    for line, text in zip(body.numbers, body.texts, strict=True):
        words = text.split()
        if not rows or len(body) == n or not text[0].isspace() or is_word(words[0]):
            rows.append((line, []))
            words = text[_STRICT_NAME:].split() if strict else words[1:]
        rows[-1][1].extend(number(word, f"line {line}") for word in words)
        if any(map(math.isnan, rows[-1][1][-len(words) :])):
            raise ValueError(f"line {line}: nan is not a distance; write inf for no edge")
    return rows


def _matrix(numbered: list[tuple[int, list[float]]], n: int) -> np.ndarray:
    lines, rows = zip(*numbered, strict=True)
    lengths = list(map(len, rows))
    if lengths == [n] * n:
        return as_square(Table(np.array(rows), range(n), None, lines))
    if lengths == list(range(n)):
        return filled_in(np.concatenate(rows), "lower-distance")
    if lengths == list(range(n))[::-1]:
        return filled_in(np.concatenate(rows), "upper-distance")
    if lengths == list(range(1, n + 1)) and not any(row[-1] for row in rows):
        return filled_in(np.concatenate([row[:-1] for row in rows]), "lower-distance")
    raise ValueError(
        f"the first line promises {n:,} rows of a square or a triangle, but {len(rows):,} follow, "
        f"with {min(lengths):,} to {max(lengths):,} distances"
    )
