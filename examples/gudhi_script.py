"""A GUDHI script that finds the holes of a torus. Only its import is changed."""

import numpy as np

import mvss_gudhi as gudhi

around, through = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 1500))
reach = 2.5 + np.cos(through)
torus = np.column_stack([reach * np.cos(around), reach * np.sin(around), np.sin(through)])

rips = gudhi.RipsComplex(points=torus, max_edge_length=0.9).create_simplex_tree(max_dimension=2)
diagram = rips.persistence(min_persistence=0.5)
print("Long Rips bars:")
for dimension, (birth, death) in sorted(diagram):
    print(f"  H{dimension}: [{birth:.3f}, {death:.3f})")

alpha = gudhi.AlphaComplex(points=torus).create_simplex_tree(output_squared_values=False)
alpha.compute_persistence()
print("Betti numbers at radius 0.5:", alpha.persistent_betti_numbers(0.5, 0.7))

loops = alpha.persistence_intervals_in_dimension(1)
print(f"Bottleneck distance from H1 to no loops: {gudhi.bottleneck_distance(loops, []):.3f}")
