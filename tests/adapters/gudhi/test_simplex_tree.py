import copy
import pickle
from itertools import product

import gudhi
import numpy as np
import pytest

import mvss_gudhi
import mvss_tda as mv
from mvss_gudhi import SimplexTree
from tests.adapters.gudhi.helpers import assert_same_answers, assert_same_diagram, random_tree
from tests.oracle import projective_plane

VALUES = {
    "distinct": None,
    "tied": [0, 0, 1, 1, 2, 3],
    "infinite": [-np.inf, 0, 0, 0, 1, 1, 1, 2, 2, np.inf],
}
COMPANIONS = {
    "betti_numbers": (),
    "persistent_betti_numbers": (0, 1),
    "persistence_intervals_in_dimension": (0,),
    "persistence_pairs": (),
    "flag_persistence_generators": (),
    "lower_star_persistence_generators": (),
    "write_persistence_diagram": ("unwritten.txt",),
}


def tree_of(simplices, value=0.0):
    tree = SimplexTree()
    for simplex in simplices:
        tree.insert(simplex, value)
    return tree


@pytest.mark.parametrize("values", VALUES)
@pytest.mark.parametrize("min_persistence", [0, -1, 0.3, 1, np.inf])
def test_answers_equal_gudhis(values, min_persistence):
    for seed, dim_max in product(range(15), (False, True)):
        theirs = random_tree(seed, VALUES[values])
        field = (2, 3, 11)[seed % 3]
        assert_same_answers(SimplexTree(theirs), theirs, field, min_persistence, dim_max)


@pytest.mark.parametrize("cover", [1, 3, 50, mv.covers.GeodesicVoronoi(2)])
def test_cover_and_workers_change_nothing(cover):
    for seed in range(4):
        theirs = random_tree(seed, VALUES["tied"])
        assert_same_answers(SimplexTree(theirs), theirs, 3, 0, True, cover=cover, n_jobs=2)


def test_a_cover_reaches_the_engine():
    with pytest.raises(ValueError, match=r"\(0, 2\)"):
        tree_of([[0, 1], [1, 2], [0, 2]]).persistence(
            persistence_dim_max=True, cover=mv.covers.Patches([[0, 1], [1, 2]])
        )


@pytest.mark.parametrize("simplices", [[], [[4]], [[0], [1]], [[0, 1]], [[0, 1], [1, 2], [0, 2]]])
@pytest.mark.parametrize("dim_max", [False, True, np.True_])
def test_smallest_complexes(simplices, dim_max):
    ours = tree_of(simplices)
    assert_same_answers(ours, gudhi.SimplexTree(ours), 11, 0, dim_max)


def test_hollow_triangle_shows_its_loop_only_when_asked():
    tree = tree_of([[0, 1], [1, 2], [0, 2]])
    assert tree.persistence() == [(0, (0.0, np.inf))]
    assert tree.persistence(persistence_dim_max=True) == [(1, (0.0, np.inf)), (0, (0.0, np.inf))]
    tree.set_dimension(2)
    assert_same_answers(tree, gudhi.SimplexTree(tree))
    assert tree.betti_numbers() == [1, 1]


def test_a_patch_that_is_only_a_graph_keeps_its_loop():
    tree = tree_of([[0, 1, 2], [2, 3], [3, 4], [2, 4]])
    tree.compute_persistence(cover=mv.covers.Patches([[0, 1, 2], [2, 3, 4]]))
    assert tree.betti_numbers() == [1, 1]


@pytest.mark.parametrize(
    ("field", "betti"),
    [((), [1, 0, 0]), ((2,), [1, 1, 1]), ((np.int64(3),), [1, 0, 0]), ((65537,), [1, 0, 0])],
)
def test_projective_plane_depends_on_the_field(field, betti):
    tree = tree_of(simplex for simplex, _ in projective_plane())
    assert tree.compute_persistence(*field, persistence_dim_max=True).betti_numbers() == betti


def test_function_takes_a_plain_tree_and_leaves_it_alone():
    tree = random_tree(5)
    before = tree.copy()
    ours = mvss_gudhi.persistence(tree, 3, 0.1, True, cover=2, n_jobs=1)
    assert tree == before
    assert not tree._is_persistence_defined()
    assert_same_diagram(ours, tree.persistence(3, 0.1, True))
    with pytest.raises(TypeError, match="not list"):
        mvss_gudhi.persistence([([0], 0.0)])


def test_results_are_those_of_the_moment_of_computing():
    theirs = random_tree(7)
    ours = SimplexTree(theirs).compute_persistence()
    ours.persistence_intervals_in_dimension(0)[:] = -1
    ours.prune_above_dimension(-1)
    theirs.compute_persistence()
    assert sorted(ours.persistence_pairs()) == sorted(theirs.persistence_pairs())
    assert sorted(ours.persistence_intervals_in_dimension(0).tolist()) == sorted(
        theirs.persistence_intervals_in_dimension(0).tolist()
    )


@pytest.mark.parametrize("name", COMPANIONS)
def test_companions_need_a_computation(name):
    computed = tree_of([[0, 1]]).compute_persistence()
    failed = tree_of([[0, 1]]).compute_persistence()
    with pytest.raises(ValueError, match="prime"):
        failed.compute_persistence(4)
    for tree in (SimplexTree(), computed.copy(), pickle.loads(pickle.dumps(computed)), failed):
        with pytest.raises(RuntimeError, match=rf"compute_persistence\(\) must .* {name}\(\)"):
            getattr(tree, name)(*COMPANIONS[name])


@pytest.mark.parametrize(
    "duplicate",
    [
        SimplexTree,
        SimplexTree.copy,
        copy.copy,
        copy.deepcopy,
        lambda tree: pickle.loads(pickle.dumps(tree)),
        lambda tree: pickle.loads(pickle.dumps(tree, 0)),
    ],
)
def test_copies_are_ours_and_independent(duplicate):
    theirs = random_tree(3)
    original = SimplexTree(theirs).compute_persistence()
    twin = duplicate(original)
    assert type(twin) is SimplexTree
    assert_same_answers(twin, theirs)
    twin.insert([100])
    assert original == theirs != twin


def test_create_from_array_returns_our_tree():
    matrix = np.array([[0.5, 1, 2], [1, 0, 3], [2, 3, 1]])
    ours = SimplexTree.create_from_array(matrix, max_filtration=2)
    assert type(ours) is SimplexTree
    assert_same_answers(ours, gudhi.SimplexTree.create_from_array(matrix, max_filtration=2))


def test_written_diagram_reads_back_exactly(tmp_path):
    tree, path = SimplexTree(random_tree(1)), tmp_path / "bars.txt"
    bars = tree.persistence(persistence_dim_max=True)
    assert tree.write_persistence_diagram(path) is tree
    read = gudhi.read_persistence_intervals_grouped_by_dimension(persistence_file=str(path))
    assert sorted((dim, bar) for dim in read for bar in read[dim]) == sorted(bars)
    lengths = np.diff(np.loadtxt(path)[:, 1:]).ravel().tolist()
    assert len(lengths) > 3
    assert lengths == sorted(lengths, reverse=True)


def test_iterators_keep_a_temporary_tree_alive():
    theirs = random_tree(2)
    simplices = SimplexTree(theirs).get_filtration()
    others = [SimplexTree(random_tree(seed)) for seed in range(3)]  # would reuse its memory
    assert list(simplices) == list(theirs.get_filtration()) != list(others[0].get_filtration())


def test_the_vertex_that_gudhi_reserves_is_refused():
    ours = tree_of([[-2]])
    for attempt in (
        lambda: ours.insert([3, -1]),
        lambda: ours.insert_batch([[-1], [3]], [0]),
        ours.extend_filtration,
    ):
        with pytest.raises(ValueError, match="vertex -1"):
            attempt()
    assert list(ours.get_simplices()) == [([-2], 0)]


@pytest.mark.parametrize(
    ("simplex", "value", "message"),
    [
        ([0, 1], np.nan, r"\(0, 1\) has the value NaN"),
        ([2], 5, r"face \(2,\) at 5.0 is later"),
        ([0, 1, 2], 0, r"later than its coface \(0, 1, 2\)"),
    ],
)
def test_a_broken_filtration_is_named(simplex, value, message):
    tree = tree_of([[0, 1, 2]], 1.0)
    tree.assign_filtration(simplex, value)
    with pytest.raises(ValueError, match=message):
        tree.persistence()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        *(({"homology_coeff_field": p}, ValueError, "must be a prime") for p in (4, 1, 0, -3)),
        ({"homology_coeff_field": 2.0}, TypeError, "homology_coeff_field"),
        ({"min_persistence": np.nan}, ValueError, "min_persistence is NaN"),
        ({"min_persistence": "0"}, TypeError, "min_persistence"),
        ({"cover": "best"}, ValueError, "cover"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        tree_of([[0, 1]]).persistence(**arguments)


def test_only_a_tree_can_be_copied():
    with pytest.raises(TypeError, match="not list"):
        SimplexTree([[0, 1]])
