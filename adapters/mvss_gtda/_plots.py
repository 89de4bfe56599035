"""The methods that draw a transformer's diagrams with plotly, which is optional."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

_SIDE = 500  # pixels
_GUIDE = {"mode": "lines", "hoverinfo": "skip"}


class Plotting:
    """For a transformer whose output is an array (samples, rows, 3)."""

    fit: Any
    transform: Any

    @staticmethod
    def plot(
        Xt: Any,
        sample: int = 0,
        homology_dimensions: Iterable[int] | None = None,
        plotly_params: Mapping[str, Any] | None = None,
    ) -> Any:
        """The persistence diagram of one sample, as a plotly Figure.

        Args:
            Xt: What `transform` returned.
            sample: The number of the sample in it.
            homology_dimensions: Those to draw; by default all that it has.
            plotly_params: Under "traces" and "layout", what the Figure's `update_traces` and
                `update_layout` take.
        """
        rows, changes = np.asarray(Xt[sample], np.float64), plotly_params or {}
        if rows.ndim != 2 or rows.shape[1] != 3:
            raise ValueError("Xt must have the shape (samples, rows, 3), as transform returns it")
        for key in set(changes) - {"traces", "layout"}:
            raise ValueError(f'plotly_params has the keys "traces" and "layout", not {key!r}')
        wanted = np.unique(rows[:, 2]) if homology_dimensions is None else homology_dimensions
        figure = _draw(rows[rows[:, 0] != rows[:, 1]], list(wanted))
        return figure.update_traces(changes.get("traces")).update_layout(changes.get("layout"))

    def transform_plot(self, X: Any, sample: int = 0, **plot_params: Any) -> np.ndarray:
        """Transform only that sample, show its diagram, and return it with shape (1, rows, 3)."""
        _plotly()  # before the work, not after it
        Xt = self.transform([X[sample]])
        self.plot(Xt, **plot_params).show()
        return Xt

    def fit_transform_plot(
        self, X: Any, y: Any = None, sample: int = 0, **plot_params: Any
    ) -> np.ndarray:
        """`fit` on all of X, and then `transform_plot`."""
        return self.fit(X, y).transform_plot(X, sample, **plot_params)


def _plotly() -> Any:
    try:
        from plotly import graph_objects
    except ImportError as error:
        raise ImportError("these plots need plotly: pip install plotly") from error
    return graph_objects


def _draw(rows: np.ndarray, dimensions: list[Any]) -> Any:
    rows = rows[np.isin(rows[:, 2], dimensions)]
    bars = rows[:, :2]
    finite = bars[np.isfinite(bars)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    step = (high - low or abs(high) or 1) / 10
    places = bars.clip(low - step, high + step)  # an infinite end lies one step outside
    span = [places.min(initial=low) - step / 2, places.max(initial=high) + step / 2]

    figure = _plotly().Figure()
    figure.add_scatter(x=span, y=span, line={"color": "grey"}, showlegend=False, **_GUIDE)
    for dim in dimensions:
        own = rows[:, 2] == dim
        x, y = places[own].T
        labels = [f"[{birth:g}, {death:g})" for birth, death in bars[own]]
        figure.add_scatter(
            x=x, y=y, mode="markers", name=f"H{dim:g}", hovertext=labels, hoverinfo="text+name"
        )
    if (bars == np.inf).any():
        dashed = {"color": "grey", "dash": "dash"}
        figure.add_scatter(x=span, y=[high + step] * 2, name="∞", line=dashed, **_GUIDE)
    return figure.update_layout(
        width=_SIDE,
        height=_SIDE,
        template="simple_white",
        xaxis={"title": "Birth", "range": span},
        yaxis={"title": "Death", "range": span},
    )
