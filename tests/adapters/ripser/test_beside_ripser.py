"""The adapter runs beside ripser.py, and must return the same."""

import warnings

import numpy as np
import pandas as pd
import pytest
import ripser as peer
from scipy import sparse
from sklearn.metrics import pairwise_distances

import mvss_ripser
from tests.adapters.ripser.checks import (
    RECT,
    assert_same_diagrams,
    assert_valid_cocycles,
    lengths,
    projective_plane,
    sphere,
    tied_matrix,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

CLOUD = sphere(40, 2)


def compare(X, extra=None, **arguments):
    ours = mvss_ripser.ripser(X, **arguments, **(extra or {}))
    with warnings.catch_warnings(action="ignore"):
        theirs = peer.ripser(X, **arguments)
    assert list(ours) == list(theirs)
    assert_same_diagrams(ours["dgms"], theirs["dgms"])
    assert [len(found) for found in ours["cocycles"]] == [len(c) for c in theirs["cocycles"]]
    for key in ("num_edges", "dperm2all", "idx_perm", "r_cover"):
        assert type(ours[key]) is type(theirs[key]), key
        if ours[key] is not theirs[key]:
            np.testing.assert_array_equal(ours[key], theirs[key], key, strict=True)
    return ours, theirs


def with_births(seed):
    matrix = tied_matrix(16, seed, 50) / 7 + 2
    np.fill_diagonal(matrix, np.random.default_rng(seed).uniform(-1, 2, 16))
    return matrix


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("coeff", [2, 3, 47])
@pytest.mark.parametrize("thresh", [np.inf, 100, 1.2, 0.4, 0, -1])
@pytest.mark.parametrize("maxdim", [0, 1, 2])
def test_clouds(maxdim, thresh, coeff, dtype):
    points = sphere(30, 2, seed=coeff).astype(dtype)
    compare(points, maxdim=maxdim, thresh=thresh, coeff=coeff)


@pytest.mark.parametrize("cover", ["auto", 1, 5])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("thresh", [np.inf, 0.5])
def test_larger_clouds_under_covers(thresh, dtype, cover):
    compare(sphere(200, 2).astype(dtype), {"cover": cover, "n_jobs": 2}, thresh=thresh)


@pytest.mark.parametrize(
    "points",
    [
        np.indices((5, 4, 2)).reshape(3, -1).T,
        np.random.default_rng(0).integers(0, 200, (30, 3)).astype(np.uint8),
        np.random.default_rng(0).random((30, 6)) < 0.5,
        np.asfortranarray(CLOUD),
        sparse.csr_matrix(np.maximum(CLOUD + 0.8, 0)),
        np.array([[0.0], [1.0], [3.0], [7.0], [15.0]]),
    ],
    ids=["grid", "uint8", "bool", "fortran", "csr", "line"],
)
@pytest.mark.parametrize("thresh", [np.inf, 1.5])
def test_kinds_of_cloud(points, thresh):
    compare(points, maxdim=2, thresh=thresh)


@pytest.mark.parametrize("points", [CLOUD[::-2, 1:], pd.DataFrame(CLOUD)], ids=["strided", "frame"])
def test_views_of_a_cloud(points):
    """ripser gets a plain copy: on these, its rounding noise varies with scikit-learn's version."""
    ours, theirs = mvss_ripser.ripser(points, 2), peer.ripser(np.ascontiguousarray(points), 2)
    assert_same_diagrams(ours["dgms"], theirs["dgms"])
    assert ours["num_edges"] == theirs["num_edges"]


@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_clouds(n):
    with warnings.catch_warnings(action="ignore"):
        compare(RECT[:n], maxdim=3, do_cocycles=True)


def cubic(a, b):
    return np.abs(a - b).sum() ** 3


def with_heights(a, b):
    """Not zero on the diagonal, so it gives births."""
    return np.abs(a - b).sum() + max(a[0], b[0]) / 4


METRICS = ["l2", "l1", "manhattan", "cityblock", "chebyshev", "sqeuclidean", "cosine"]
METRICS += ["correlation", "canberra", "minkowski", "seuclidean", "mahalanobis", "nan_euclidean"]


@pytest.mark.parametrize("metric", [*METRICS, cubic, with_heights])
@pytest.mark.parametrize("thresh", [np.inf, 1.1])
def test_metrics(metric, thresh):
    compare(sphere(30, 3), metric=metric, thresh=thresh)


@pytest.mark.parametrize("thresh", [np.inf, 0.6])
def test_metrics_on_other_data(thresh):
    compare(CLOUD[:, :2], metric="haversine", thresh=thresh)
    compare(CLOUD.astype(np.float32), metric="cosine", thresh=thresh)
    compare(CLOUD.astype(np.float32), metric="manhattan", thresh=thresh)
    compare(np.random.default_rng(1).random((30, 12)) < 0.5, metric="jaccard", thresh=thresh)
    compare(np.where(CLOUD.max() == CLOUD, np.nan, CLOUD), metric="nan_euclidean", thresh=thresh)
    letters = np.random.default_rng(2).choice(list("acgt"), (20, 8))
    compare(letters, metric=lambda a, b: np.mean(a != b), thresh=thresh)


def test_a_metric_measured_in_several_blocks(monkeypatch):
    monkeypatch.setattr("mvss_common.clouds._BLOCK_MIB", 0.002)
    for metric in ("seuclidean", "cosine", with_heights):
        compare(CLOUD, metric=metric, thresh=0.9)


@pytest.mark.parametrize(
    "matrix",
    [
        lengths(CLOUD),
        lengths(CLOUD).astype(np.float32),
        pairwise_distances(CLOUD),
        np.triu(lengths(CLOUD)),
        lengths(np.repeat(RECT, 2, axis=0)),
        np.where(lengths(CLOUD) < 1.5, lengths(CLOUD), np.inf),
        tied_matrix(14, 0).astype(int),
        1 + tied_matrix(14, 1, 1000) * 1e-9 - np.eye(14),
        with_births(0),
    ],
    ids=["float64", "float32", "noisy", "upper", "zeros", "inf", "int", "collapsing", "births"],
)
@pytest.mark.parametrize("thresh", [np.inf, 4, 1.3])
def test_dense_matrices(matrix, thresh):
    ours, _ = compare(matrix, maxdim=2, thresh=thresh, coeff=3, distance_matrix=True)
    assert ours["dperm2all"] is matrix


def test_metric_precomputed():
    compare(lengths(CLOUD), metric="precomputed")


@pytest.mark.parametrize(
    "kind", ["coo_matrix", "csr_matrix", "csc_array", "lil_array", "dok_array"]
)
@pytest.mark.parametrize("thresh", [np.inf, 5, 1])
@pytest.mark.parametrize("triangle", [np.triu, np.asarray])
def test_sparse_matrices(kind, thresh, triangle):
    matrix = with_births(1)
    graph = getattr(sparse, kind)(triangle(np.where(matrix < 7, matrix, 0)))
    compare(graph, maxdim=2, thresh=thresh, distance_matrix=True)


@pytest.mark.parametrize("thresh", [np.inf, 1])
def test_stored_zeros_and_infinities(thresh):
    entries = [0, 1, 1, 2, np.inf], ([0, 1, 2, 0, 0], [1, 2, 3, 3, 2])
    compare(sparse.coo_matrix(entries, shape=(5, 5)), thresh=thresh, distance_matrix=True)


@pytest.mark.parametrize("coeff", [2, 3])
def test_torsion(coeff):
    ours, _ = compare(projective_plane(), maxdim=2, coeff=coeff, distance_matrix=True)
    assert len(ours["dgms"][2]) == (coeff == 2)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_thresholds_on_and_beside_each_edge(dtype):
    points = sphere(7, 1).astype(dtype)
    for length in np.unique(pairwise_distances(points).astype(np.float32))[1:]:
        below = np.nextafter(length, np.float32(0))
        for thresh in (length, float(length) * (1 - 1e-9), below):
            compare(points, thresh=thresh)
            compare(lengths(points), thresh=thresh, distance_matrix=True)


@pytest.mark.parametrize("thresh", [1.0, 1 + 2.0**-23])
def test_lengths_halfway_between_two_float32(thresh):
    halfway = thresh + 2.0**-24
    for length in (np.nextafter(halfway, 0), halfway, np.nextafter(halfway, 2)):
        compare(length * (1 - np.eye(2)), thresh=thresh, distance_matrix=True)


def test_values_beyond_float32():
    compare(lengths(RECT) * 1e-50, distance_matrix=True)
    with pytest.warns(UserWarning, match="range of float32"):
        compare(lengths(RECT) * 1e38, distance_matrix=True)


@pytest.mark.parametrize("n_perm", [None, 0, 1, 2, 17, np.int64(39), 40])
@pytest.mark.parametrize("thresh", [np.inf, 1.2])
def test_sampling(n_perm, thresh):
    angles = np.arange(40) * np.pi / 20
    polygon = np.c_[np.cos(angles), np.sin(angles)]
    for points in (CLOUD, CLOUD.astype(np.float32), polygon):
        compare(points, n_perm=n_perm, thresh=thresh)
        compare(pairwise_distances(points), n_perm=n_perm, thresh=thresh, distance_matrix=True)
    for metric in ("cosine", "manhattan", cubic):
        compare(CLOUD, n_perm=n_perm, thresh=thresh, metric=metric)


def test_sampling_more_points_than_are_distinct():
    compare(np.repeat(RECT, 2, axis=0), n_perm=6)


@pytest.mark.parametrize("coeff", [2, 3, 47])
@pytest.mark.parametrize("arguments", [{}, {"thresh": 1.0}, {"n_perm": 50}])
def test_loops_without_ties_get_the_very_cocycles_of_ripser(coeff, arguments):
    """But for the edge that kills the bar, which ripser sometimes lists."""
    points = sphere(80, 2)
    ours, theirs = compare(points, coeff=coeff, do_cocycles=True, **arguments)
    single = lengths(points).astype(np.float32)
    assert len(ours["cocycles"][1]) > 5
    tables = ours["cocycles"][1], theirs["cocycles"][1]
    for (_, death), a, b in zip(ours["dgms"][1], *tables, strict=True):
        assert a.dtype == b.dtype
        assert sorted(a.tolist()) == sorted(b[single[b[:, 0], b[:, 1]] < death].tolist())
        assert a[0].tolist() == b[0].tolist()


@pytest.mark.parametrize("coeff", [2, 5])
@pytest.mark.parametrize("thresh", [np.inf, 1.8])
@pytest.mark.parametrize("form", ["cloud", "float32", "dense", "sparse", "collapsing"])
def test_cocycles_are_valid_in_the_rounded_filtration(form, thresh, coeff):
    points = sphere(20, 2, seed=1).astype(np.float32 if form == "float32" else np.float64)
    matrix = pairwise_distances(points)
    if form == "collapsing":
        matrix = (1 + tied_matrix(14, 2, 1000) * 1e-9) * (1 - np.eye(14))
    X = {"cloud": points, "float32": points, "sparse": sparse.csr_array(matrix)}.get(form, matrix)
    ours, _ = compare(
        X, maxdim=2, thresh=thresh, coeff=coeff, distance_matrix=X is not points, do_cocycles=True
    )
    single = matrix.astype(np.float32)
    single[single > thresh] = np.inf
    for dim in (1, 2):
        tables = ours["cocycles"][dim]
        assert tables
        assert all(t.dtype == np.int64 and (np.diff(t[:, :-1]) < 0).all() for t in tables)
        cocycles = [(table[:, :-1], table[:, -1]) for table in tables]
        assert_valid_cocycles(single, dim, ours["dgms"][dim], cocycles, coeff)
