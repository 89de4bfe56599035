"""A scikit-learn pipeline that tells discs, rings and figure eights apart by their loops."""

import numpy as np
from gudhi.representations import Landscape
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from mvss_gudhi.sklearn import RipsPersistence

rng = np.random.default_rng(0)


def sample(shape: str, size: int = 120) -> np.ndarray:
    angles = rng.uniform(0, 2 * np.pi, size)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    if shape == "disc":
        points *= np.sqrt(rng.random((size, 1)))
    if shape == "eight":
        points[::2, 0] += 2
    return points + rng.normal(scale=0.05, size=points.shape)


shapes = ["disc", "ring", "eight"] * 20
clouds = [sample(shape) for shape in shapes]
train, test, train_shapes, test_shapes = train_test_split(clouds, shapes, random_state=0)

classifier = make_pipeline(
    RipsPersistence(homology_dimensions=1, n_jobs=-1),
    Landscape(num_landscapes=2, resolution=20),
    LogisticRegression(),
)
classifier.fit(train, train_shapes)
print(f"Test accuracy: {classifier.score(test, test_shapes):.2f}")
