"""From pivots to diagrams."""

import numpy as np

from mvss_tda.algebra.order import filtration_order


def deaths_of(height: int, values_above: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """For each row, the value of the column that has it as its pivot, or inf."""
    deaths = np.full(height + 1, np.inf)
    deaths[pivots] = values_above  # a zero column writes to the spare last place
    return deaths[:height]


def read_bars(
    values: np.ndarray, values_above: np.ndarray, pivots: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """The bars of positive length that start at the wanted rows."""
    bars = np.empty((len(values), 2))
    bars[:, 0] = values
    bars[:, 1] = deaths = deaths_of(len(values), values_above, pivots)
    return bars.compress(wanted & (values < deaths), axis=0)


def diagram_order(bars: np.ndarray) -> np.ndarray:
    """Rows go by birth, then by death."""
    by_death = filtration_order(bars[:, 1])
    return by_death[filtration_order(bars[by_death, 0])]


def as_diagram(parts: list[np.ndarray]) -> np.ndarray:
    """Merge one or more arrays of bars into `diagram_order`, by the quickest way that applies."""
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
