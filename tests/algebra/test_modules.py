import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from mvss_tda.algebra import Module, ModuleMap, barcode, cokernel, image, kernel
from tests.algebra import dense
from tests.algebra.dense import generators_at, relations_at

INF = np.inf
VALUES = [-1.5, 0.0, 0.25, 1.0, 7.0]
PRIMES = [2, 3, 5, 2**31 - 1]


def random_elements(rng, degrees, prime):
    """Homogeneous elements on generators of the given degrees, as (matrix, their own degrees)."""
    own = rng.choice(VALUES, rng.integers(8))
    allowed = (degrees[:, None] <= own) & (rng.random((len(degrees), len(own))) < 0.5)
    return rng.integers(prime, size=allowed.shape) * allowed, own


def random_map(rng, prime):
    """The target gets the images of the source's relations, some of them early."""
    ends = rng.choice(VALUES[:-1], rng.integers(8))
    matrix, starts = random_elements(rng, ends, prime)
    q, q_degrees = random_elements(rng, starts, prime)
    p, p_degrees = random_elements(rng, ends, prime)
    forced = dense.times(matrix, q, prime)
    earliest = np.where(forced != 0, ends[:, None], VALUES[0]).max(axis=0, initial=VALUES[0])
    forced_degrees = np.where(rng.random(len(q_degrees)) < 0.3, earliest, q_degrees)
    target = Module(ends, np.hstack([p, forced]), [*p_degrees, *forced_degrees], field=prime)
    return ModuleMap(Module(starts, q, q_degrees, field=prime), target, matrix)


def maps(prime):
    rng = np.random.default_rng(prime)
    return [random_map(rng, prime) for _ in range(40)]


def expected_bars(f):
    source, target, matrix, prime = f.source, f.target, f.matrix.toarray(), f.source.field

    def images(t):
        return matrix[:, source.degrees <= t]

    def killed(t):
        return dense.preimage(matrix, generators_at(source, t), relations_at(target, t), prime)

    quotients = {
        kernel: (killed, lambda t: relations_at(source, t)),
        image: (images, lambda t: relations_at(target, t)),
        cokernel: (
            lambda t: generators_at(target, t),
            lambda t: np.hstack([relations_at(target, t), images(t)]),
        ),
    }
    return {name: dense.barcode(*parts, VALUES, prime) for name, parts in quotients.items()}


def is_zero(operation, f):
    return not len(barcode(operation(f)[0]))


def composed(second, first):
    matrix = dense.times(second.matrix.toarray(), first.matrix.toarray(), first.source.field)
    return ModuleMap(first.source, second.target, matrix)


@pytest.mark.parametrize("prime", PRIMES)
def test_kernel_image_and_cokernel_have_the_bars_of_dense_ranks(prime):
    seen = dict.fromkeys((kernel, image, cokernel), 0)
    for f in maps(prime):
        for operation, bars in expected_bars(f).items():
            assert barcode(operation(f)[0]).tolist() == bars
            seen[operation] += len(bars)
    assert min(seen.values()) > 15


@pytest.mark.parametrize("prime", PRIMES[1:])
def test_the_inclusions_and_the_projection_are_exact(prime):
    for f in maps(prime):
        into_source, into_target, onto = kernel(f)[1], image(f)[1], cokernel(f)[1]
        for g in into_source, into_target, onto:
            ModuleMap(g.source, g.target, g.matrix)  # raises unless it is well defined
        assert is_zero(kernel, into_source) and is_zero(kernel, into_target)
        assert is_zero(cokernel, onto)
        assert is_zero(image, composed(f, into_source))
        assert is_zero(image, composed(onto, into_target))
        assert is_zero(image, composed(onto, f))


def test_a_relation_kills_its_youngest_generator():
    module = Module([2, 0, 1], [[1, 0], [0, 1], [-1, -1]], [5, 3], field=3)
    assert barcode(module).tolist() == [[0, INF], [1, 3], [2, 5]]


def test_generator_i_of_a_kernel_is_its_bar_i():
    f = ModuleMap(Module([0, 0]), Module.from_barcode([[0, 4], [0, 2]]), np.eye(2))
    module, inclusion = kernel(f)
    assert barcode(module).tolist() == [[2, INF], [4, INF]]
    assert inclusion.matrix.toarray().tolist() == [[0, 1], [1, 0]]


def test_bars_come_back_from_their_module():
    bars = [[-INF, 0], [-INF, INF], [0.1, 0.3], [0.1, 0.3], [1, INF]]
    assert barcode(Module.from_barcode([*bars[::-1], [2, 2]])).tolist() == bars
    assert barcode(Module.from_barcode([])).shape == (0, 2)


def test_entries_count_modulo_the_prime():
    repeated = sparse.coo_array(([1, 2, 4], ([0, 0, 1], [0, 0, 0])), shape=(2, 1))
    assert Module([9, 0], repeated, [1], field=3).relations.toarray().tolist() == [[0], [1]]
    for entry in np.int8(-1), np.uint64(2**64 - 1), np.float32(-7), True:
        relations = Module([0], np.array([[entry]]), [1], field=PRIMES[-1]).relations
        assert relations.toarray().item() == int(entry) % PRIMES[-1]


def test_a_module_shares_no_array_with_its_user():
    degrees = np.array([0.0, 1.0])
    module = Module(degrees, [[1], [1]], [2])
    degrees[:] = module.degrees[:] = module.relation_degrees[:] = module.relations.data[:] = 8
    assert barcode(pickle.loads(pickle.dumps(module))).tolist() == [[0, INF], [1, 2]]


def test_a_long_cycle_stays_sparse():
    n = 50_000
    edges = np.arange(n)
    entries = np.repeat([1, -1], n), (np.append(edges, (edges + 1) % n), np.tile(edges, 2))
    f = ModuleMap(Module(edges, field=3), Module(np.zeros(n), field=3), sparse.coo_array(entries))
    cycles, inclusion = kernel(f)
    assert barcode(cycles).tolist() == [[n - 1, INF]]
    assert inclusion.matrix.nnz == n
    assert len(barcode(image(f)[0])) == n - 1


FREE, SHORT = Module([0]), Module.from_barcode([[0, 1]])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Module([0, np.nan]), ValueError, r"degrees\[1\] is nan"),
        (lambda: Module([0], [[1]], [INF]), ValueError, r"relation_degrees\[0\] is inf"),
        (lambda: Module([[0, 1]]), ValueError, "list of numbers"),
        (lambda: Module(["a"]), TypeError, "real numbers"),
        (lambda: Module([0], field=4), ValueError, "prime"),
        (lambda: Module([0], [[1]]), ValueError, r"shape \(1, 0\)"),
        (lambda: Module([0], [[0.5]], [1]), ValueError, "0.5 at row 0, column 0"),
        (lambda: Module([0], [[INF]], [1]), ValueError, "must hold integers"),
        (lambda: Module([0, 3], [[1], [1]], [2]), ValueError, "relation 0 .* generator 1"),
        (lambda: Module.from_barcode([[2, 1]]), ValueError, "bar 0"),
        (lambda: Module.from_barcode([0, 1]), ValueError, r"shape \(n, 2\)"),
        (lambda: ModuleMap(FREE, Module([1]), [[1]]), ValueError, "generator 0 of degree 0"),
        (lambda: ModuleMap(SHORT, FREE, [[1]]), ValueError, "relation 0 of the source"),
        (lambda: ModuleMap(SHORT, Module([0], [[1]], [2]), [[1]]), ValueError, "its degree, 1"),
        (lambda: ModuleMap(FREE, Module([0], field=3), [[1]]), ValueError, "Z/2, the target"),
        (lambda: ModuleMap(FREE, FREE, [[1, 1]]), ValueError, r"shape \(1, 1\)"),
        (lambda: kernel(FREE), TypeError, "expected a ModuleMap"),
        (lambda: barcode([[0, 1]]), TypeError, "expected a Module"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_engine_does_not_load_the_modules_nor_the_plots_matplotlib():
    script = (
        "import sys, mvss_tda.api; assert 'mvss_tda.algebra.modules' not in sys.modules;"
        "from mvss_tda import *; assert 'matplotlib' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
