import pickle
from collections import Counter
from functools import cache
from itertools import combinations

import gudhi
import numpy as np
import pytest

import mvss_tda as mv
from mvss_tda.algebra import ModuleMap, barcode, cokernel, kernel
from tests.algebra import dense
from tests.algebra.samples import (
    OCTANTS,
    as_lists,
    faces_of,
    flat,
    gudhi_diagrams,
    hot_sphere,
    random_filtration,
    random_simplices,
)

INF = np.inf
MAX_DIM = 3
VALUES = range(5)
PLACES = [(p, q) for p in range(MAX_DIM + 1) for q in range(MAX_DIM + 1 - p)]

each_prime = pytest.mark.parametrize("prime", [2, 3, 5])


def random_case(rng, prime):
    """One in three is a 3-sphere, whose facets as patches make d^3 likely."""
    if rng.random() < 1 / 3:
        patches = [[facet] for facet in combinations(range(5), 4)]
    else:
        patches = [random_simplices(rng, 6, 2, [2, 3, 3, 4]) for _ in range(rng.integers(2, 6))]
    complex = random_filtration(rng, [simplex for patch in patches for simplex in patch])
    cover = mv.covers.Patches(patches)
    result = mv.persistence(complex, MAX_DIM, field=prime, cover=cover, pages=True, n_jobs=1)
    return complex, pieces_of(patches), result.pages


@cache
def cases(prime):
    rng = np.random.default_rng(prime)
    return [random_case(rng, prime) for _ in range(20)]


def pieces_of(patches):
    held = [set(faces_of(patch)) for patch in patches]
    meetings = faces_of([range(len(patches))])
    pieces = {meeting: set.intersection(*(held[i] for i in meeting)) for meeting in meetings}
    return {meeting: simplices for meeting, simplices in pieces.items() if simplices}


def terms_of(page):
    return {place: page[place].tolist() for place in page if len(page[place])}


def alive(bars, t):
    return sum(birth <= t < death for birth, death in bars)


def homology_at(pages, r, p, q):
    """The kernel of d^r on the cokernel of d^r, by the public algebra."""
    incoming, outgoing = pages.differential(r, p + r, q - r + 1), pages.differential(r, p, q)
    return barcode(kernel(ModuleMap(cokernel(incoming)[0], outgoing.target, outgoing.matrix))[0])


def assert_each_page_is_the_homology_of_the_last(pages, last):
    for r in range(1, last + 1):
        for p, q in pages[r]:
            if q < r - 1:
                expected = barcode(kernel(pages.differential(r, p, q))[0])
            elif p + q < pages.max_dim:
                expected = homology_at(pages, r, p, q)
            else:
                continue  # its incoming differential starts beyond max_dim
            assert np.array_equal(pages[r + 1][p, q], expected)


def assert_the_limit_has_the_betti_numbers(pages, diagrams, values):
    for dim, bars in enumerate(diagrams):
        diagonal = np.concatenate([pages.limit[p, dim - p] for p in range(dim + 1)]).tolist()
        assert [alive(diagonal, t) for t in values] == [alive(bars, t) for t in values]


def term_by_definition(complex, pieces, r, p, q, prime):
    """Z^r / (Z^(r-1) + D Z^(r-1)), in the double complex of all simplices of all pieces."""

    def cells(degree):
        return [(J, s) for J in pieces for s in pieces[J] if len(J) + len(s) - 2 == degree]

    def total(cell):
        J, s = cell
        across = [((face, s), sign) for face, sign in dense.signed_facets(J)]
        return across + [
            ((J, face), -sign * (-1) ** len(J)) for face, sign in dense.signed_facets(s)
        ]

    below, own, above = cells(p + q - 1), cells(p + q), cells(p + q + 1)
    outgoing, incoming = dense.matrix_of(own, below, total), dense.matrix_of(above, own, total)

    def reaching(matrix, columns, rows, start, end, t):
        """The chains in the columns up to `start` whose boundary lies in those up to `end`."""
        chosen = np.array([len(J) - 1 <= start and complex[s] <= t for J, s in columns], bool)
        beyond = np.array([len(J) - 1 > end for J, _ in rows], bool)
        return dense.span_of(chosen) @ dense.null_space(matrix[beyond][:, chosen], prime)

    def denominator(t):
        bounding = incoming @ reaching(incoming, above, own, p + r - 1, p, t)
        return np.hstack([reaching(outgoing, own, below, p - 1, p - r, t), bounding])

    return dense.barcode(
        lambda t: reaching(outgoing, own, below, p, p - r, t), denominator, VALUES, prime
    )


@each_prime
def test_the_sphere_of_the_paper(prime):
    result = mv.persistence(
        hot_sphere(7), field=prime, cover=mv.covers.Patches(OCTANTS), pages=True
    )
    pages, free = result.pages, [[0, INF]]
    bottom_row = {(p, 0): free * count for p, count in enumerate([8, 24, 24, 6])}
    assert terms_of(pages[1]) == bottom_row | {(0, 1): [[0, 7]]}
    assert terms_of(pages[2]) == {(0, 0): free, (2, 0): free, (0, 1): [[0, 7]]}
    assert terms_of(pages[3]) == terms_of(pages.limit) == {(0, 0): free, (2, 0): [[7, INF]]}
    assert pages.differential(2, 2, 0).matrix.nnz == 1
    assert pages.collapse == len(list(pages)) == 3
    assert as_lists(result.diagrams) == [free, [], [[7, INF]]]


def test_the_limit_can_show_one_bar_in_two_parts():
    square = flat([(0, 2), (1, 2), (0, 3), (1, 3)], 1) | flat([(0,), (1,), (2,), (3,)])
    complex = flat([(0, 1, 2)], 2) | square
    result = mv.persistence(complex, cover=mv.covers.Patches([{0, 1, 2}, {0, 1, 3}]), pages=True)
    assert result.pages.limit[1, 0].tolist() == [[1, 2]]
    assert result.pages.limit[0, 1].tolist() == [[2, INF]]
    assert result.diagrams[1].tolist() == [[1, INF]]


@each_prime
def test_the_first_page_is_the_persistence_of_the_pieces(prime):
    for complex, pieces, pages in cases(prime):
        expected = {
            J: gudhi_diagrams({s: complex[s] for s in simplices}, MAX_DIM + 2 - len(J), prime)
            for J, simplices in pieces.items()
            if len(J) <= MAX_DIM + 1
        }
        assert {J: as_lists(diagrams) for J, diagrams in pages.pieces.items()} == expected
        for p, q in PLACES:
            column = [bar for J in expected if len(J) == p + 1 for bar in expected[J][q]]
            assert pages[1][p, q].tolist() == sorted(column)


@each_prime
def test_each_page_is_the_homology_of_the_one_before(prime):
    acting = Counter()
    for _, _, pages in cases(prime):
        assert_each_page_is_the_homology_of_the_last(pages, 3)
        for r in 1, 2, 3:
            for place in pages[r]:
                d = pages.differential(r, *place)
                ModuleMap(d.source, d.target, d.matrix)  # raises unless it is well defined
                assert np.array_equal(d.source.degrees, pages[r][place][:, 0])
                acting[r] += d.matrix.nnz > 0
    assert min(acting.values()) >= 2


@each_prime
def test_the_diagonals_of_the_limit_add_up_to_the_betti_numbers(prime):
    for complex, _, pages in cases(prime):
        diagrams = gudhi_diagrams(complex, MAX_DIM + 1, prime)
        assert_the_limit_has_the_betti_numbers(pages, diagrams, VALUES)


@each_prime
def test_terms_equal_their_definition_in_the_double_complex(prime):
    for complex, pieces, pages in cases(prime)[:4]:
        for r in 2, 3, 5:
            for p, q in pages[r]:
                expected = term_by_definition(complex, pieces, r, p, q, prime)
                assert pages[r][p, q].tolist() == expected


def test_the_collapse_is_the_first_page_equal_to_the_limit():
    for _, _, pages in cases(3):
        equal = [terms_of(pages[r]) == terms_of(pages.limit) for r in range(1, 8)]
        assert equal == [r >= pages.collapse for r in range(1, 8)]
    assert {pages.collapse for _, _, pages in cases(3)} >= {2, 3, 4}


def test_a_lower_max_dim_shows_the_same_terms():
    cover = mv.covers.Patches(OCTANTS)
    low, high = (mv.persistence(hot_sphere(1), d, cover=cover, pages=True).pages for d in (1, 5))
    for r in 1, 2, 3:
        assert all(np.array_equal(low[r][place], high[r][place]) for place in low[r])


@pytest.mark.parametrize("seed", range(2))
def test_a_cloud_has_the_pages_of_its_listed_rips_complex(seed):
    points = np.random.default_rng(seed).integers(6, size=(40, 3))
    tree = gudhi.RipsComplex(points=points, max_edge_length=2.5).create_simplex_tree(3)
    stars = [np.linalg.norm(points - point, axis=1) <= 2.5 for point in points]
    cover = mv.covers.Patches([np.flatnonzero(np.any(stars[i::12], axis=0)) for i in range(12)])
    flag = mv.rips(points, 2, threshold=2.5, field=3, cover=cover, pages=True, n_jobs=1).pages
    listed = mv.persistence(tree, 2, field=3, cover=cover, pages=True, n_jobs=1).pages
    assert [terms_of(page) for page in flag] == [terms_of(page) for page in listed]
    assert flag.collapse > 1


def test_ten_thousand_points_in_dozens_of_patches():
    points = np.random.default_rng(0).random((10_000, 3))
    result = mv.rips(points, 2, threshold=0.08, field=3, cover=36, pages=True, n_jobs=1)
    tree = gudhi.RipsComplex(points=points, max_edge_length=0.08).create_simplex_tree(3)
    tree.compute_persistence(3)
    diagrams = [tree.persistence_intervals_in_dimension(dim).tolist() for dim in range(3)]
    assert result.pages.differential(2, 2, 0).matrix.nnz
    assert_each_page_is_the_homology_of_the_last(result.pages, 2)
    assert_the_limit_has_the_betti_numbers(result.pages, diagrams, np.linspace(0, 0.08, 17))


@pytest.mark.parametrize("n", [0, 1, 30])
def test_one_patch_collapses_at_once(n):
    result = mv.rips(np.random.default_rng(0).random((n, 2)), cover=1, pages=True)
    pages = result.pages
    assert pages.collapse == 1
    assert as_lists(pages.pieces[0,]) == as_lists(result.diagrams)
    assert [pages[9][0, q].tolist() for q in (0, 1)] == as_lists(result.diagrams)
    assert pages[1][1, 0].shape == (0, 2)
    assert pages.differential(1, 1, 0).matrix.shape == (n, 0)


def test_infinite_values():
    complex = flat([(0, 1), (1, 2), (0, 2)]) | {(0,): -INF, (0, 1, 2): INF, (3,): INF}
    cover = mv.covers.Patches([{0, 1, 2}, {0, 1, 3}, {3}])
    pages = mv.persistence(complex, cover=cover, pages=True).pages
    assert terms_of(pages.limit) == {(0, 0): [[-INF, INF]], (0, 1): [[0, INF]]}


@pytest.fixture
def sphere():
    return mv.persistence(hot_sphere(5), 2, cover=mv.covers.Patches(OCTANTS), pages=True).pages


def test_a_page_prints_as_a_grid(sphere):
    assert str(sphere[2]).splitlines() == [
        "E^2   p=0        p=1   p=2",
        "q=1   [0, 5)     0",
        "q=0   [0, inf)   0     [0, inf)",
    ]
    assert "24 bars (24 inf)" in str(sphere[1])
    assert str(sphere.limit).startswith("E^inf")


def test_pages_survive_pickling_and_changes_to_what_they_return(sphere):
    sphere[3][2, 0][:] = sphere.pieces[0,][1][:] = -1
    again = pickle.loads(pickle.dumps(sphere))
    assert again[3][2, 0].tolist() == [[5, INF]]
    assert again[1][0, 1].tolist() == [[0, 5]]


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda pages: pages[0], IndexError, "start at 1"),
        (lambda pages: pages[1, 0], TypeError, r"pages\[r\]\[p, q\]"),
        (lambda pages: pages[1][0], TypeError, "two integers"),
        (lambda pages: pages[1][0.5, 0], TypeError, "two integers"),
        (lambda pages: pages[1][-1, 0], IndexError, "start at 0"),
        (lambda pages: pages[1][3, 0], IndexError, "max_dim=3"),
        (lambda pages: pages.differential(0, 0, 0), IndexError, "no page 0"),
        (lambda pages: pages.differential(1, 2, 1), IndexError, "max_dim=3"),
    ],
)
def test_a_bad_index_is_named(sphere, ask, error, message):
    with pytest.raises(error, match=message):
        ask(sphere)
