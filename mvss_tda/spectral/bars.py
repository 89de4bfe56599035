"""From pivots to diagrams."""

import numpy as np

from mvss_tda.algebra.order import filtration_order


def read_bars(
    values: np.ndarray, values_above: np.ndarray, pivots: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """The bars of positive length that start at the wanted rows."""
    bars = _bar_of_each_row(values, values_above, pivots)
    return bars.compress(wanted & (values < bars[:, 1]), axis=0)


def read_diagram(
    values: np.ndarray, values_above: np.ndarray, pivots: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same bars in the order of `as_diagram`, and the row at which each starts."""
    bars = _bar_of_each_row(values, values_above, pivots)
    births = np.flatnonzero(wanted & (values < bars[:, 1]))
    births = births[filtration_order(bars[births, 1])]
    births = births[filtration_order(values[births])]
    return bars[births], births


def _bar_of_each_row(
    values: np.ndarray, values_above: np.ndarray, pivots: np.ndarray
) -> np.ndarray:
    """From a row's value to that of the column which has it as its pivot, or to inf."""
    bars = np.full((len(values) + 1, 2), np.inf)
    bars[:-1, 0] = values
    bars[pivots, 1] = values_above  # a zero column writes to the spare last row
    return bars[:-1]


def as_diagram(parts: list[np.ndarray]) -> np.ndarray:
    """Merge one or more arrays of bars, by birth and then by death."""
    bars = np.concatenate(parts)
    if len(bars) < 512:
        bars.view(np.complex128).sort(axis=0)  # complex numbers sort lexicographically
        return bars
    if bars[:, 0].min() == bars[:, 0].max():
        bars[:, 1] = np.sort(bars[:, 1])
        return bars
    bars = bars.take(filtration_order(bars[:, 0]), axis=0)
    if (bars[1:, 0] == bars[:-1, 0]).any():
        bars.view(np.complex128).sort(axis=0, kind="stable")  # quick, as it is nearly done
    return bars
