"""What every kind of complex must do."""

import _thread
import pickle
import re
import threading
import time

import joblib
import numpy as np
import pytest

from mvss_tda.runtime.crew import Abandoned, checkpoint
from mvss_tda.spectral import sweep
from tests import oracle
from tests.kinds.cases import KINDS
from tests.oracle import assert_diagrams


@pytest.fixture(scope="module", params=KINDS, ids=lambda kind: kind.__name__)
def case(request):
    return request.param()


@pytest.mark.parametrize("prime", [2, 3, 2**31 - 1])
def test_covers_and_primes(case, prime):
    expected = case.diagrams(min(prime, 11))  # nothing here has torsion
    for cover in ["auto", 1, 2, 7, *case.covers]:
        assert_diagrams(case.small(cover=cover, field=prime), expected)


@pytest.mark.parametrize(
    ("backend", "n_jobs"), [("threading", 1), ("threading", 3), ("loky", 2), ("sequential", 2)]
)
def test_workers_and_processes(case, backend, n_jobs):
    with joblib.parallel_config(backend=backend):
        result = case.small(cover=5, field=3, n_jobs=n_jobs)
    assert_diagrams(result, case.diagrams(3))
    assert result.report.pieces > result.report.patches > 1


def test_the_limit_page_has_the_betti_numbers(case):
    result = case.small(cover=4, field=3, pages=True)
    assert_diagrams(result, case.diagrams(3))
    for pages in (result.pages, pickle.loads(pickle.dumps(result)).pages):
        for dim, bars in enumerate(result.diagrams):
            terms = np.concatenate([pages.limit[p, dim - p] for p in range(dim + 1)])
            for at in bars[:, 0]:
                alive = (terms[:, 0] <= at) & (at < terms[:, 1])
                assert alive.sum() == result.betti_numbers(at)[dim]


@pytest.mark.parametrize(("cover", "backend"), [(1, "threading"), (5, "threading"), (3, "loky")])
def test_cycles(case, cover, backend):
    with joblib.parallel_config(backend=backend):
        result = case.small(cover=cover, field=3, cycles=True, n_jobs=2)
    known = oracle.Boundaries(case.cells, case.facets, 3)
    known.assert_representatives(result)
    known.assert_representatives(pickle.loads(pickle.dumps(result)))


def test_ctrl_c_stops_the_workers(case, monkeypatch):
    working, stopped = threading.Barrier(2, action=_thread.interrupt_main), []

    def endless(*_):
        working.wait(60)
        try:
            for _ in range(6000):
                checkpoint()
                time.sleep(0.01)
        except Abandoned:
            stopped.append(True)
            raise

    with monkeypatch.context() as patch:
        patch.setattr(sweep, "settle", endless)
        with pytest.raises(KeyboardInterrupt):
            case.small(cover=2, n_jobs=2)
    assert stopped == [True, True]
    assert_diagrams(case.small(cover=2), case.diagrams(2))


def test_a_memory_limit_holds(case):
    whole = case.large(cover=1)
    case.large(memory_limit=case.limit, n_jobs=2)  # so that no kernel is compiled while tracing
    limited, peak = oracle.traced(lambda: case.large(memory_limit=case.limit, n_jobs=2))
    assert_diagrams(limited, whole.diagrams)
    assert limited.report.patches > 1
    assert peak < case.limit


def test_a_refusal_suggests_a_limit_that_is_enough(case):
    with pytest.raises(MemoryError, match="needs about") as refusal:
        case.large(memory_limit=case.limit / 50)
    suggested = re.search(r"raise memory_limit to (\S+ \wB)", str(refusal.value))[1]
    assert_diagrams(case.large(memory_limit=suggested), case.large().diagrams)
