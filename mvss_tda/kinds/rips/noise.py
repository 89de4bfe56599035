"""Tells the rounding noise in a computed distance matrix from a mistake."""

from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from mvss_tda.geometry.lookalikes import FROM_CORRELATIONS

_PRINTED_DIGITS = range(5, 9)


class Noise:
    """Noise is relative to the values compared, or to the matrix's typical value if larger."""

    def __init__(self, dtype: np.dtype, sample: np.ndarray) -> None:
        if dtype.kind != "f":
            self._relative = 0.0
        else:
            # A length found as the root of a difference of squares keeps half of its digits.
            self._relative = 2e-7 if dtype.itemsize >= 8 else 1e-5
        self._sizes = np.sort(np.abs(sample[np.isfinite(sample) & (sample != 0)]))
        self._typical = self._sizes[(len(self._sizes) - 1) // 2] if len(self._sizes) else 0.0

    def same(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Whether two copies of an entry agree."""
        return self._close(a, b, self._digits if self._relative and len(a) else None)

    def _close(self, a: Any, b: Any, digits: int | None = None) -> np.ndarray:
        with np.errstate(all="ignore"):
            size = np.maximum(np.minimum(np.abs(a), np.abs(b)), self._typical)
            noise = self._relative * size
            if digits:
                noise = np.maximum(noise, 1.5 * 10 ** (np.floor(np.log10(size)) + 1 - digits))
            return (a == b) | (np.abs(np.subtract(a, b)) < noise)

    @cached_property
    def _digits(self) -> int | None:
        """A matrix that was saved as short decimals may be off by one in its last digit."""
        sizes = self._sizes[:: 1 + len(self._sizes) // 32].tolist()
        counts = sorted(len(Decimal(repr(size)).normalize().as_tuple().digits) for size in sizes)
        return (
            counts[len(counts) // 2]
            if counts and counts[len(counts) // 2] in _PRINTED_DIGITS
            else None
        )

    def births(self, diagonal: np.ndarray) -> np.ndarray:
        """The diagonal, or zeros if all of it is noise."""
        noise = not diagonal.any() or self._close(diagonal, 0.0).all()
        return np.zeros(len(diagonal)) if noise else diagonal.copy()

    def birth_before(self, vertex: int, birth: float, neighbour: int, value: float) -> float:
        """The birth of a vertex whose first edge has this value: no later than that edge."""
        if birth > value and not self._close(birth, value):
            raise ValueError(
                f"vertex {vertex} is born at {birth}, later than its edge "
                f"({min(vertex, neighbour)}, {max(vertex, neighbour)}) at {value}. "
                + _advice(birth, value)
            )
        return min(birth, value)


def _advice(birth: float, value: float) -> str:
    rule = "The diagonal gives the births, so no distance may be lower than it"
    if round(birth, 4) in (0, 1) and round(value, 4) >= -1:
        return f"{rule}. If this is a correlation matrix C, pass {FROM_CORRELATIONS}"
    return rule
