"""Hypothesis picks the shape of a case and a seed; NumPy fills it in densely enough to matter."""

from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import strategies as st

import mvss_tda as mv
from mvss_tda.engine import shaping
from tests.oracle import tree_of

generators = st.integers(0, 2**32).map(np.random.default_rng)
primes = st.sampled_from([2, 3, 11])
dimensions = st.integers(0, 3)
level_counts = st.sampled_from([1, 3, 1000])  # few levels make many ties

ANY_COVERS = ["auto", "count", "geodesic", "landmarks", "partition", "vertex sets", "simplices"]
CLOUD_COVERS = [*ANY_COVERS, "cubes", "voronoi", "centres"]


@st.composite
def trees(draw):
    rng, levels = draw(generators), draw(level_counts)
    names = rng.choice(np.arange(2, 60) * rng.choice([1, -1, 1000]), rng.integers(5, 12), False)
    return tree_of(
        (rng.choice(names, rng.integers(1, 6), replace=False), float(rng.integers(levels)))
        for _ in range(rng.integers(3, 45))
    )


@st.composite
def clouds(draw):
    rng = draw(generators)
    points = rng.normal(size=(rng.integers(6, 20), rng.integers(2, 7)))
    if draw(st.booleans()):
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    return np.round(points) if draw(st.booleans()) else points / 1.5


@st.composite
def matrices(draw):
    """Weighted graphs with vertex births, negative values and missing edges."""
    rng, levels = draw(generators), draw(level_counts)
    n = rng.integers(5, 16)
    upper = np.where(
        rng.random((n, n)) < rng.uniform(0.4, 1.1), rng.integers(levels, size=(n, n)), np.inf
    )
    upper = np.triu(upper, 1)
    return upper + upper.T + np.diag(-rng.integers(3, size=n)) - 1.0


def make_cover(kind, rng, tree, points=None):
    """A cover of the kind for the complex that `tree` lists."""
    count = int(rng.integers(2, 7))
    vertices = sorted(simplex[0] for simplex, _ in tree.get_skeleton(0))
    if points is not None:
        vertices = list(range(len(points)))
    if kind in ("vertex sets", "simplices"):
        patches = [[] for _ in range(count)]
        for simplex, _ in tree.get_simplices():
            if not tree.get_cofaces(simplex, 1):
                patches[rng.integers(count)].append(simplex)
        if kind == "vertex sets":
            patches = [{vertex for simplex in patch for vertex in simplex} for patch in patches]
        return mv.covers.Patches(patches)
    return {
        "auto": lambda: "auto",
        "count": lambda: count,
        "geodesic": lambda: mv.covers.GeodesicVoronoi(count),
        "landmarks": lambda: mv.covers.GeodesicVoronoi(landmarks=rng.choice(vertices, count)),
        "partition": lambda: mv.covers.Partition(rng.integers(count, size=len(vertices))),
        "cubes": lambda: mv.covers.Cubes(count),
        "voronoi": lambda: mv.covers.Voronoi(count),
        "centres": lambda: mv.covers.Voronoi(landmarks=rng.normal(size=(count, points.shape[1]))),
    }[kind]()


@contextmanager
def shaped(halvings, depth):
    """Glue up this tree, whatever the size."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shaping, "FLAT", 0)
        patch.setattr(shaping, "choose_shape", lambda *_: shaping.Shape(halvings, depth))
        yield
