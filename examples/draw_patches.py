"""Draws a cover, the diagram that is glued from it, and the cycles of the two longest bars.

Usage: python examples/draw_patches.py [OUT.png]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import mvss_tda as mv


def two_rings(large, small):
    """The points at these fractions of a turn round each ring."""
    first, second = np.exp(2j * np.pi * large), 0.65 * np.exp(2j * np.pi * small) + 1.2 + 1.2j
    return np.append(first, second).view(float).reshape(-1, 2)


rng = np.random.default_rng(0)
points = two_rings(rng.random(600), rng.random(900)) + rng.normal(0, 0.05, (1500, 2))
landmarks = two_rings(np.arange(7) / 7 + 1 / 8, np.arange(5) / 5 + 1 / 8)
cover, threshold = mv.covers.Voronoi(landmarks=landmarks), 0.15

result = mv.rips(points, threshold=threshold, cover=cover, cycles=True)
births, deaths = result.diagrams[1].T

figure = Figure(figsize=(10.5, 3.9), layout="constrained")
left, middle, right = figure.subplots(1, 3)
mv.plots.cover(points, cover, threshold, ax=left).set_title("Twelve patches and their nerve")
mv.plots.diagram(result, ax=middle).set_title("The exact diagram, glued from them")
for row in np.argsort(births - deaths)[:2]:
    mv.plots.cycle(points, result.cycle(1, row), ax=right)
right.set_title("Cycles of the two longest bars")

path = sys.argv[1] if len(sys.argv) > 1 else "patches.png"
figure.savefig(path, dpi=90, bbox_inches="tight")
print(f"Wrote {path}: {result}")
