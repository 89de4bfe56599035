"""GUDHI as the referee of images, and random ones to show it."""

import gudhi
import numpy as np

_SOURCES = {"cells": "top_dimensional_cells", "vertices": "vertices"}


def random_image(rng, ndim, longest=(30, 13, 8, 4)):
    """Pixels, with few or many ties and maybe some absent; where their values are; periodicity."""
    shape = rng.integers(1, longest[ndim - 1] + 1, ndim)
    pixels = rng.integers(rng.choice([2, 5, 10**6]), size=shape).astype(float)
    pixels[rng.random(shape) < rng.choice([0, 0, 0.2])] = np.inf
    return pixels, str(rng.choice(list(_SOURCES))), (rng.random(ndim) < 0.35).tolist()


def _complex(pixels, values, periodic):
    flags = np.broadcast_to(periodic, np.ndim(pixels)).tolist()
    source = {_SOURCES[values]: np.array(pixels, float)}
    return gudhi.PeriodicCubicalComplex(**source, periodic_dimensions=flags)


def diagrams(pixels, values="cells", periodic=False, prime=2):
    bars = _complex(pixels, values, periodic).persistence(prime)
    dims = range(np.ndim(pixels) + np.all(periodic))
    found = [sorted(bar for dim, bar in bars if dim == d and bar[0] < np.inf) for d in dims]
    return [np.reshape(rows, (-1, 2)).astype(float) for rows in found]


def cells_and_facets(pixels, values, periodic):
    """The value of each place that is present, in filtration order, and its signed facets."""
    grid = _complex(pixels, values, periodic).all_cells().copy()
    places = sorted(np.ndindex(grid.shape), key=lambda at: (grid[at], sum(x % 2 for x in at)))

    def facets(at):
        spanned = [axis for axis, x in enumerate(at) if x % 2]
        return [
            ((*at[:axis], (at[axis] + way) % grid.shape[axis], *at[axis + 1 :]), way * (-1) ** k)
            for k, axis in enumerate(spanned)
            for way in (-1, 1)
        ]

    return {at: grid[at] for at in places if grid[at] < np.inf}, facets
