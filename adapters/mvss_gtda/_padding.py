"""Packs diagrams of different sizes into giotto-tda's one array."""

from collections.abc import Sequence

import numpy as np


def padded(samples: Sequence[list[np.ndarray]], dimensions: Sequence[int]) -> np.ndarray:
    """An array (samples, rows, 3) of (birth, death, dimension), one dimension after another."""
    return np.concatenate(
        [_block([diagrams[dim] for diagrams in samples], dim) for dim in dimensions], axis=1
    )


def _block(diagrams: list[np.ndarray], dim: int) -> np.ndarray:
    """Spare rows lie on the diagonal at the batch's first birth, so they widen no range."""
    first_birth = min((bars[:, 0].min() for bars in diagrams if len(bars)), default=0.0)
    block = np.empty((len(diagrams), max(1, *map(len, diagrams)), 3))
    block[:] = first_birth, first_birth, dim
    for rows, bars in zip(block, diagrams, strict=True):
        rows[: len(bars), :2] = bars
    return block
