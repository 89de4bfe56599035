"""Diagrams and barcodes.

GUDHI's and persim's own plots change matplotlib's global style, so these are drawn here.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mvss_tda.plots.canvas import FAINT, axes_for, draw_segments
from mvss_tda.result import Persistence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "o^sDv"
_CROWD = 5000  # from this many bars on, a PDF or SVG holds pixels rather than shapes


class _Scale(NamedTuple):
    """The range of the finite values. Infinite ones are drawn a margin beyond it."""

    low: float
    high: float

    @classmethod
    def of(cls, diagrams: list[np.ndarray]) -> "_Scale":
        values = np.concatenate([np.empty((0, 2)), *diagrams])
        finite = values[np.isfinite(values)]
        low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
        return cls(low, high if high > low else low + max(abs(low), 1))

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 10

    @property
    def infinity(self) -> float:
        return self.high + self.margin

    def place(self, bars: np.ndarray) -> np.ndarray:
        return bars.clip(self.low - self.margin, self.infinity)

    def limits(self, diagrams: list[np.ndarray]) -> tuple[float, float]:
        bottomless = any(np.isneginf(bars).any() for bars in diagrams)
        return self.low - (0.5 + bottomless) * self.margin, self.infinity + self.margin / 2


def diagram(result: Persistence | Sequence[np.ndarray], ax: "Axes | None" = None) -> "Axes":
    """Draw each bar as the point (birth, death). Those that never die lie on a line marked ∞.

    `result` is a `Persistence`, or a list with one (n, 2) array for each dimension.
    """
    diagrams, ax = _as_diagrams(result), axes_for(ax)
    scale = _Scale.of(diagrams)
    limits = scale.limits(diagrams)
    for dim, bars in enumerate(diagrams):
        marker, style = _MARKERS[dim % len(_MARKERS)], _style(dim, bars)
        ax.plot(*scale.place(bars).T, marker, markersize=5, markeredgewidth=0, alpha=0.8, **style)
    ax.plot(limits, limits, color=FAINT, linewidth=1, zorder=1)
    ax.axhline(scale.infinity, color=FAINT, linewidth=1, linestyle="--", zorder=1)
    ax.text(1.01, scale.infinity, "∞", va="center", transform=ax.get_yaxis_transform())
    ax.set(xlim=limits, ylim=limits, xlabel="birth", ylabel="death", aspect="equal")
    ax.locator_params(nbins=6)
    if diagrams:
        ax.legend(loc="lower right")
    return ax


def barcode(result: Persistence | Sequence[np.ndarray], ax: "Axes | None" = None) -> "Axes":
    """Draw each bar as a line, from the top down. Those that never die reach a line marked ∞.

    `result` is a `Persistence`, or a list with one (n, 2) array for each dimension.
    """
    diagrams, ax = _as_diagrams(result), axes_for(ax)
    scale, count, first = _Scale.of(diagrams), sum(map(len, diagrams)), 0
    line = {"linewidth": np.clip(150 / max(count, 1), 0.8, 4), "solid_capstyle": "butt"}
    for dim, bars in enumerate(diagrams):
        rows = np.repeat(first + np.arange(len(bars)), 2).reshape(-1, 2)
        draw_segments(ax, np.dstack([scale.place(bars), rows]), **line, **_style(dim, bars))
        first += len(bars)
    ax.axvline(scale.infinity, color=FAINT, linewidth=1, linestyle="--", zorder=1)
    ax.text(scale.infinity, 1.01, "∞", ha="center", transform=ax.get_xaxis_transform())
    ax.set(xlim=scale.limits(diagrams), xlabel="filtration value", yticks=[])
    ax.set_ylim(1.02 * count, -1 - 0.12 * count)  # with room for the legend
    if diagrams:
        ax.legend(loc="upper left", ncols=len(diagrams), frameon=False)
    return ax


def _style(dim: int, bars: np.ndarray) -> dict[str, Any]:
    return {"color": f"C{dim}", "label": f"$H_{{{dim}}}$", "rasterized": len(bars) >= _CROWD}


def _as_diagrams(result: Any) -> list[np.ndarray]:
    given = result.diagrams if isinstance(result, Persistence) else result
    expected = "expected a Persistence, or a list with one (n, 2) array for each dimension"
    try:
        diagrams = [np.asarray(bars, np.float64) for bars in given]
    except (TypeError, ValueError):
        raise TypeError(f"{expected}, not this {type(given).__name__}") from None
    for dim, bars in enumerate(diagrams):
        if bars.size and bars.shape[1:] != (2,):
            raise ValueError(f"{expected}, but item {dim} has shape {bars.shape}")
        if np.isnan(bars).any():
            raise ValueError(f"the diagram of dimension {dim} holds NaN")
    return [bars.reshape(-1, 2) for bars in diagrams]
