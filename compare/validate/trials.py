"""The inputs of the validation, each with the independent barcodes that judge it."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tadasets

from compare.agreement import as_printed, difference, disagreement
from compare.engines import ENGINES, Answer
from compare.inputs import DataSet
from compare.problem import Problem

PEERS = {"GUDHI": ENGINES["gudhi"], "ripser": ENGINES["ripser"]}

# Each with the number of patches to try besides one.
PUBLISHED = {
    DataSet("sphere_3_192", 2): 3,
    DataSet("o3_1024", 3, 1.8): 4,
    DataSet("o3_4096", 3, 1.4): 4,
    DataSet("clifford_torus_50000", 2, 0.15): 16,
}


class Trial(NamedTuple):
    name: str
    problem: Problem
    patches: int
    judges: Mapping[str, Callable[[Answer], str | None]]  # each says what is wrong with an answer


def generate_shapes() -> dict[str, Problem]:
    """Small and seeded, each with the homology worth asking of it."""
    torus = tadasets.torus(300, noise=0.05, seed=1)
    sphere = tadasets.sphere(90, noise=0.05, seed=2)
    return {
        "circle": Problem(tadasets.dsphere(150, d=1, noise=0.1, seed=3), 1),
        "figure of eight": Problem(tadasets.infty_sign(200, noise=0.03, seed=4), 1, field=3),
        "eyeglasses": Problem(tadasets.eyeglasses(200, r1=1, r2=2, noise=0.05, seed=5), 1),
        "sphere": Problem(sphere, 2),
        "sphere, on a grid (ties)": Problem(np.round(sphere * 3), 2, field=3),
        "sphere in R^20": Problem(tadasets.dsphere(80, ambient=20, noise=0.02, seed=6), 2, 1.5),
        "3-sphere": Problem(tadasets.dsphere(80, d=3, seed=7), 3, 1.45, field=5),
        "torus": Problem(torus, 2, 1.9, field=11),
        "torus, as a matrix": Problem(Problem(torus[:200], 1).square(), 1, kind="matrix"),
        "swiss roll": Problem(tadasets.swiss_roll(2000, noise=0.1, seed=8), 1, 1.5),
    }


def shape_trial(name: str, problem: Problem) -> Trial:
    able = {who: peer for who, peer in PEERS.items() if problem.kind in peer.solvers}
    assert able, f"no peer can judge a problem of the kind {problem.kind!r}"
    judges = {who: partial(disagreement, problem, other=able[who].solve(problem)) for who in able}
    return Trial(name, problem, 5, judges)


def published_trial(source: DataSet, folder: Path) -> Trial:
    barcode = source.published(folder)
    judges = {"published": lambda ours: difference(as_printed(ours.diagrams), barcode)}
    return Trial(source.name, source.read(folder), PUBLISHED[source], judges)
