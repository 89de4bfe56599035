"""The result is a dict in every use, yet its costly values wait until they are read."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest

from mvss_ripser import Rips, ripser
from tests.adapters.ripser.checks import RECT, lengths

KEYS = ["dgms", "cocycles", "num_edges", "dperm2all", "idx_perm", "r_cover"]


def updated(result):
    target = {}
    target.update(result)
    return target


READERS = {
    "index": lambda result: {key: result[key] for key in result},
    "get": lambda result: {key: result.get(key) for key in KEYS},
    "items": lambda result: dict(result.items()),
    "values": lambda result: dict(zip(KEYS, result.values(), strict=True)),
    "pop": lambda result: {key: result.pop(key) for key in KEYS},
    "popitem": lambda result: dict([result.popitem() for _ in KEYS][::-1]),
    "setdefault": lambda result: {key: result.setdefault(key) for key in KEYS},
    "dict": dict,
    "unpack": lambda result: {**result},
    "keywords": lambda result: (lambda **keywords: keywords)(**result),
    "update": updated,
    "or": lambda result: result | {},
    "ror": lambda result: {} | result,
    "copy": lambda result: result.copy(),
    "copy.copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda result: pickle.loads(pickle.dumps(result)),
}


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
def test_every_way_of_reading_gives_the_values(read):
    plain = read(ripser(RECT))
    assert type(plain) is dict
    assert list(plain) == KEYS
    assert plain["num_edges"] == 6
    np.testing.assert_array_equal(plain["dperm2all"], lengths(RECT))


def test_it_behaves_as_a_dict():
    result = ripser(RECT)
    assert isinstance(result, dict)
    assert result["dperm2all"] is result["dperm2all"]
    assert result.get("other", 1) == result.pop("other", 1) == result.setdefault("more", 1) == 1
    with pytest.raises(KeyError):
        result["other"]
    for unread in (ripser(RECT), ripser(RECT)):
        for key in set(KEYS) - {"num_edges"}:
            del unread[key]
        assert unread == {"num_edges": 6}
        assert unread != {"num_edges": 5}


def test_looking_at_the_keys_or_printing_computes_nothing():
    result = ripser(RECT)
    assert "dperm2all" in result
    assert (len(result), list(result.keys())) == (6, KEYS)
    assert repr(result).count("<computed when read>") == 2


@pytest.mark.parametrize("n_perm", [None, 3])
@pytest.mark.parametrize("distance_matrix", [False, True])
def test_later_changes_to_the_input_do_not_show(distance_matrix, n_perm):
    X = lengths(RECT) if distance_matrix else RECT.copy()
    arguments = {"thresh": 4, "n_perm": n_perm, "distance_matrix": distance_matrix}
    expected, result = dict(ripser(X.copy(), **arguments)), ripser(X, **arguments)
    X *= 10
    assert result["num_edges"] == expected["num_edges"]
    if result["dperm2all"] is not X:
        np.testing.assert_array_equal(result["dperm2all"], expected["dperm2all"])


@pytest.mark.parametrize(
    ("n", "arguments"),
    [
        (30_000, {"thresh": 0.004}),
        (30_000, {"thresh": 0.004, "do_cocycles": True}),
        (30_000, {"n_perm": 200}),
        (3_000, {"thresh": 0.001, "metric": "braycurtis"}),
    ],
)
def test_no_matrix_is_built_for_a_thresholded_or_sampled_cloud(n, arguments, monkeypatch):
    monkeypatch.setattr("mvss_common.clouds._BLOCK_MIB", 1)
    points = np.random.default_rng(0).random((n, 2)).astype(np.float32)
    ripser(points[:300], **arguments)  # so that imports and compiling are not counted
    tracemalloc.start()
    try:
        assert ripser(points, **arguments)["num_edges"] > 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2 * n * arguments.get("n_perm", n)  # half of a float32 dperm2all


def test_the_class_waits_too_and_forgets_its_last_input():
    rips = Rips(verbose=False)
    rips.transform(RECT[:3])
    assert repr(vars(rips)).count("<computed when read>") == 2
    assert (rips.num_edges_, rips.dperm2all_.shape) == (2, (3, 3))
    rips.transform(RECT)
    for same in (pickle.loads(pickle.dumps(rips)), rips):
        assert (same.num_edges_, same.dperm2all_.shape) == (6, (4, 4))
