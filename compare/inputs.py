"""The public data sets, and seeded inputs that need no files."""

import math
from pathlib import Path

import numpy as np

from compare.problem import Diagrams, Problem

_FILES = {
    "bunny": "bunny.npy",
    "clifford_torus_50000": "clifford_torus_50000.points.txt",
    "dragon_1000": "dragon_vrip.ply.txt_1000_.txt",
    "dragon_2000": "dragon_vrip.ply.txt_2000_.txt",
    "fractal": "fractal_9_5_2_random_edge_list.txt_0.19795_distmat.txt",
    "klein_900": "klein_bottle_pointcloud_new_900.txt",
    "o3_1024": "o3_1024.txt",
    "o3_4096": "o3_4096.txt",
    "random_1000_8": "random_point_cloud_1000_8_.txt",
    "random_50_16": "random_point_cloud_50_16_.txt",
    "sphere_3_192": "sphere_3_192_points.dat",
}


def data_file(folder: Path, name: str) -> Path:
    return _find(folder, "bench", _FILES[name])


def barcode_file(folder: Path, name: str) -> Path:
    return _find(folder, "published", f"{name}.gudhi.out.txt")


def _find(folder: Path, section: str, name: str) -> Path:
    """The folder may hold bench/ and published/, or be one of the two."""
    for place in (folder / section, folder, folder.resolve().parent / section):
        if (place / name).is_file():
            return place / name
    raise FileNotFoundError(f"{section}/{name} is neither in {folder} nor beside it")


def read_array(path: Path) -> np.ndarray:
    """Always float64, since some peers would compute the distances of float32 points in float32."""
    return np.load(path).astype(np.float64) if path.suffix == ".npy" else np.loadtxt(path)


def read_barcode(path: Path, max_dim: int) -> Diagrams:
    """Read the output of GUDHI's utilities: two lines of prose, then field, dim, birth, death."""
    rows = np.loadtxt(path, skiprows=2, ndmin=2)
    return [rows[rows[:, 1] == dim, 2:] for dim in range(max_dim + 1)]


def uniform(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).random(shape)


def cube(points: int, neighbours: int = 30) -> Problem:
    """H1 of uniform points in the unit cube, each with so many neighbours on average."""
    radius = (neighbours / (points * 4 / 3 * math.pi)) ** (1 / 3)
    return Problem(uniform(points, 3), 1, radius)


def clumps(points: int, count: int) -> np.ndarray:
    """Gaussian clumps in the unit cube, of very unequal weights and widths."""
    rng = np.random.default_rng(0)
    centres, widths = rng.random((count, 3)), rng.uniform(0.01, 0.06, (count, 1))
    homes = rng.choice(count, points, p=rng.dirichlet(np.ones(count)))
    return centres[homes] + widths[homes] * rng.normal(size=(points, 3))


def gaussian(points: int, dimension: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(points, dimension))


def alpha_complex(points: int) -> Problem:
    import gudhi

    return Problem(gudhi.AlphaComplex(uniform(points, 3)).create_simplex_tree(), 2, kind="tree")
