"""Small filtered complexes, each a dict from simplex to value, and GUDHI's diagrams of them."""

from itertools import combinations, product

import gudhi

OCTANTS = list(product((0, 1), (2, 3), (4, 5)))
PROJECTIVE_PLANE = [
    tuple(map(int, triangle))
    for triangle in ("012", "023", "034", "045", "015", "124", "235", "134", "245", "135")
]


def faces_of(simplices):
    faces = {
        face
        for simplex in simplices
        for size in range(len(simplex))
        for face in combinations(sorted(simplex), size + 1)
    }
    return sorted(faces, key=lambda face: (len(face), face))


def flat(simplices, value=0.0):
    return dict.fromkeys(faces_of(simplices), value)


def hot_sphere(m):
    return flat(OCTANTS) | {OCTANTS[0]: m}


def random_simplices(rng, vertices, count, sizes):
    return [
        tuple(sorted(rng.choice(vertices, rng.choice(sizes), replace=False).tolist()))
        for _ in range(count)
    ]


def random_filtration(rng, simplices, last=4):
    """Whole values, so with many ties."""
    values = {}
    for simplex in faces_of(simplices):
        earliest = max(values.get(face, 0) for face in combinations(simplex, len(simplex) - 1))
        values[simplex] = float(min(earliest + (rng.random() < 0.3), last))
    return values


def gudhi_diagrams(complex, count, prime):
    tree = gudhi.SimplexTree()
    for simplex in faces_of(complex):
        tree.insert(simplex, complex[simplex])
    bars = tree.persistence(homology_coeff_field=prime, persistence_dim_max=True) if complex else []
    return [sorted(list(bar) for dim, bar in bars if dim == wanted) for wanted in range(count)]


def as_lists(diagrams):
    return [bars.tolist() for bars in diagrams]
