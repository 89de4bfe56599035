"""Tells the rounding noise in a computed distance matrix from a mistake."""

import numpy as np


class Noise:
    """Noise is relative to the values compared, or to the matrix's typical value if larger."""

    def __init__(self, dtype: np.dtype, sample: np.ndarray) -> None:
        if dtype.kind != "f":
            self.relative = 0.0
        else:
            # A length found as the root of a difference of squares keeps half of its digits.
            self.relative = 2e-7 if dtype.itemsize >= 8 else 1e-5
        sizes = np.sort(np.abs(sample[np.isfinite(sample) & (sample != 0)]))
        self.typical = sizes[(len(sizes) - 1) // 2] if len(sizes) else 0.0

    def same(self, a: np.ndarray | float, b: np.ndarray | float) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):
            size = np.maximum(np.minimum(np.abs(a), np.abs(b)), self.typical)
            return (a == b) | (np.abs(np.subtract(a, b)) < self.relative * size)

    def births(self, diagonal: np.ndarray) -> np.ndarray:
        """The diagonal, or zeros if all of it is noise."""
        return np.zeros(len(diagonal)) if self.same(diagonal, 0.0).all() else diagonal.copy()

    def birth_before(self, vertex: int, birth: float, neighbour: int, value: float) -> float:
        """The birth of a vertex whose first edge has this value: no later than that edge."""
        if birth > value and not self.same(birth, value):
            raise ValueError(
                f"vertex {vertex} is born at {birth}, later than its edge "
                f"({min(vertex, neighbour)}, {max(vertex, neighbour)}) at {value}. The diagonal "
                "gives the births, so a negative distance needs a diagonal at least as low"
            )
        return min(birth, value)
