"""Cleans a noisy picture of a ring by gradient descent on a loss that counts bars.

Each end of a bar is the value of one pixel, and `locations` says which. So the gradient of any
function of the bars lands on those pixels, and no library for differentiation is needed.
"""

import numpy as np

import mvss_tda as mv

WANTED = (1, 1)  # one component, and one loop
FIDELITY, STEP, STEPS = 0.02, 0.2, 150


def loss_and_gradient(image: np.ndarray) -> tuple[float, np.ndarray]:
    """Half the sum of the squared lengths of all bars but the longest few."""
    result = mv.cubical(image, locations=True)
    loss, gradient = 0.0, np.zeros_like(image)
    for bars, (births, deaths), wanted in zip(
        result.diagrams, result.locations, WANTED, strict=True
    ):
        lengths = bars[:, 1] - bars[:, 0]
        unwanted = np.argsort(-lengths)[wanted:]
        loss += (lengths[unwanted] ** 2).sum() / 2
        np.add.at(gradient, tuple(deaths[unwanted].T), lengths[unwanted])
        np.add.at(gradient, tuple(births[unwanted].T), -lengths[unwanted])
    return loss, gradient


def long_bars(image: np.ndarray) -> list[int]:
    return [len(bars) for bars in mv.cubical(image, min_persistence=0.1).diagrams]


radius = np.hypot(*np.mgrid[-1:1:48j, -1:1:48j])
ring = 1 - np.exp(-(((radius - 0.6) / 0.15) ** 2))  # dark on a bright ground
noisy = ring + np.random.default_rng(0).normal(0, 0.12, ring.shape)

image = noisy.copy()
for step in range(STEPS + 1):
    loss, gradient = loss_and_gradient(image)
    if step % 30 == 0:
        print(
            f"step {step:3}: loss {loss:7.4f}, bars longer than 0.1 in H0, H1: {long_bars(image)}"
        )
    image -= STEP * (gradient + FIDELITY * (image - noisy))
