import numpy as np
import pytest

from mvss_tda.spectral.bars import diagram_order


@pytest.mark.parametrize("tied", [[], [1, 2, 3], range(3000)], ids=len)
def test_bars_go_by_birth_and_then_by_death(tied):
    ends = np.random.default_rng(0).random((4000, 2))
    ends[list(tied), 0] = 0.5
    assert np.array_equal(diagram_order(ends), np.lexsort(ends.T[::-1]))
