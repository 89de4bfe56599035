"""Small seeded shapes from tadasets, each with the homology worth asking of it."""

import numpy as np
import tadasets

from compare.problem import Problem


def generate_shapes() -> dict[str, Problem]:
    torus = tadasets.torus(300, noise=0.05, seed=1)
    sphere = tadasets.sphere(90, noise=0.05, seed=2)
    return {
        "circle": Problem(tadasets.dsphere(150, d=1, noise=0.1, seed=3), 1),
        "figure of eight": Problem(tadasets.infty_sign(200, noise=0.03, seed=4), 1, field=3),
        "eyeglasses": Problem(tadasets.eyeglasses(200, r1=1, r2=2, noise=0.05, seed=5), 1),
        "sphere": Problem(sphere, 2),
        "sphere, on a grid (ties)": Problem(np.round(sphere * 3), 2, field=3),
        "sphere in R^20": Problem(tadasets.dsphere(80, ambient=20, noise=0.02, seed=6), 2, 1.5),
        "3-sphere": Problem(tadasets.dsphere(80, d=3, seed=7), 3, 1.45, field=5),
        "torus": Problem(torus, 2, 1.9, field=11),
        "torus, as a matrix": Problem(Problem(torus[:200], 1).square(), 1, kind="matrix"),
        "swiss roll": Problem(tadasets.swiss_roll(2000, noise=0.1, seed=8), 1, 1.5),
    }
