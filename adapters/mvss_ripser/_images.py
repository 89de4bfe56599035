"""The sublevel sets of an image."""

from typing import Any

import numpy as np

from mvss_common.rounding import listed_rows, rounded
from mvss_tda.backend import Graph, as_real, check_options, diagrams_of

# The neighbours that come after a pixel, in the order of their numbers.
_STEPS = ((0, 1), (1, -1), (1, 0), (1, 1))


def lower_star_img(img: Any) -> np.ndarray:
    """The H0 diagram of an image's sublevel sets, in which a pixel has 8 neighbours.

    A pixel at inf is left out. The values are rounded to float32, and the rows go by death.
    """
    pixels = as_real(img, "the image").astype(np.float64)
    if pixels.ndim != 2:
        raise ValueError(f"the image must have shape (rows, columns), not {pixels.shape}")
    if np.isnan(pixels).any():
        place = np.argwhere(np.isnan(pixels))[0].tolist()
        raise ValueError(f"the image has NaN at {place}; use inf to leave a pixel out")
    bars = rounded(diagrams_of(_pixel_graph(pixels), 0, check_options())[0])
    return bars[listed_rows(bars, 0)]


def _pixel_graph(pixels: np.ndarray) -> Graph:
    height, width = pixels.shape
    framed = np.pad(pixels, 1, constant_values=np.inf)
    neighbours = [framed[1 + i : 1 + i + height, 1 + j : 1 + j + width] for i, j in _STEPS]
    values = np.maximum(pixels[..., None], np.stack(neighbours, axis=-1)).reshape(-1, len(_STEPS))
    earlier, step = np.nonzero(values < np.inf)
    later = earlier + np.dot(_STEPS, (width, 1))[step]
    return Graph.from_edges(pixels.ravel(), earlier, later, values[earlier, step])
