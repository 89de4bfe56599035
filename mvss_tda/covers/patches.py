"""A cover whose patches the user lists, and the proof that they miss no simplex."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from numbers import Number
from typing import Any, NoReturn

import numpy as np

from mvss_tda.algebra.order import places, starts
from mvss_tda.complexes import Complex, Explicit, Graph
from mvss_tda.complexes.expansion import expand, plain_graph
from mvss_tda.covers.cover import Cover, Patchwork, vertex_places


class Patches(Cover):
    """The given patches, as they are. Together they must hold every simplex.

    A patch is a set of vertices, which stands for all simplices on them, or a list of simplices,
    which brings their faces.
    """

    def __init__(self, patches: Iterable[Any]) -> None:
        try:
            self.patches = [
                [item if isinstance(item, Number) else tuple(item) for item in patch]
                for patch in patches
            ]
        except TypeError:
            raise TypeError(
                "Patches takes a list of patches, each a set of vertices or a list of simplices"
            ) from None

    def __repr__(self) -> str:
        return f"<Patches: {len(self.patches)}>"

    def _apply(self, complex: Complex, top: int, threads: int) -> Patchwork:
        patches = self.patches or [[]]
        if any(map(_lists_simplices, patches)):
            # Of a flag complex only the skeleton is listed, so larger simplices are cut down.
            largest = None if isinstance(complex, Explicit) else top + 1
            listed = complex if isinstance(complex, Explicit) else expand(complex, top)
            held = [_places_in(listed, patch, i, largest) for i, patch in enumerate(patches)]
            _check_listed(listed, held)
            first = starts([len(layer) for layer in listed.layers])
            atoms = [[kept + first[dim] for dim, kept in enumerate(patch)] for patch in held]
            return Patchwork(listed, list(map(np.concatenate, atoms)), by_simplex=True)
        vertex_sets = [_vertex_set(complex, patch, i) for i, patch in enumerate(patches)]
        if isinstance(complex, Explicit):
            _check_listed(
                complex, [complex.places_within(v, complex.dimension) for v in vertex_sets]
            )
        else:
            _check_cliques(plain_graph(complex), vertex_sets, top)
        return Patchwork(complex, vertex_sets)


def _lists_simplices(patch: list[Any]) -> bool:
    return any(isinstance(item, tuple) for item in patch)


def _vertex_set(complex: Complex, patch: list[Any], number: int) -> np.ndarray:
    return np.unique(vertex_places(complex, np.array(patch), f"patch {number}"))


def _places_in(
    complex: Explicit, patch: list[Any], number: int, largest: int | None
) -> list[np.ndarray]:
    """The places of a patch's simplices in each layer, faces included."""
    if not _lists_simplices(patch):
        return complex.places_within(_vertex_set(complex, patch, number), complex.dimension)
    by_size: dict[int, list[tuple[int, ...]]] = defaultdict(list)
    for item in patch:
        simplex = item if isinstance(item, tuple) else (item,)
        size = min(len(simplex), largest or len(simplex))
        by_size[size] += combinations(simplex, size)
    held = [np.empty(0, np.int32)] * max(*by_size, 1)
    for size in range(max(by_size), 0, -1):
        given = vertex_places(complex, np.array(by_size[size]), f"patch {number}")
        simplices = np.sort(given.reshape(-1, size), axis=1)
        found = complex.find(simplices)
        for simplex in simplices[found < 0][:1]:
            raise ValueError(f"patch {number} has {complex.name(simplex)}, which is not a simplex")
        if size < len(held):
            found = np.append(found, complex.layer_facets(size)[held[size]])
        held[size - 1] = np.unique(found)
    return held


def _check_listed(complex: Explicit, patches: list[list[np.ndarray]]) -> None:
    for dim, layer in enumerate(complex.layers):
        missed = np.ones(len(layer), bool)
        for patch in patches:
            if dim < len(patch):
                missed[patch[dim]] = False
        if missed.any():
            _missed(complex.name(layer[missed.argmax()]))


def _check_cliques(graph: Graph, patches: list[np.ndarray], top: int) -> None:
    """Search the cliques, but skip all those that one patch is seen to hold at once."""
    settled = np.zeros(graph.n_vertices, bool)
    for patch in patches:
        kept = np.diff(graph.restrict(patch).start)
        settled[patch[kept == graph.start[patch + 1] - graph.start[patch]]] = True
    if settled.all():
        return
    holders: list[int] = [0] * graph.n_vertices  # bit i: patch i holds the vertex
    for i, patch in enumerate(patches):
        for vertex in patch.tolist():
            holders[vertex] |= 1 << i

    def later(vertex: int) -> np.ndarray:
        return graph.later[graph.start[vertex] : graph.start[vertex + 1]]

    def extend(simplex: tuple[int, ...], held_by: int, candidates: np.ndarray) -> None:
        if not held_by:
            _missed(simplex)
        everything = held_by
        for vertex in candidates.tolist():
            everything &= holders[vertex]
        if not everything and len(simplex) <= top:
            for vertex in candidates.tolist():
                common = candidates[places(later(vertex), candidates) >= 0]
                extend((*simplex, vertex), held_by & holders[vertex], common)

    unsettled = np.flatnonzero(~settled & (graph.births < np.inf)).tolist()
    # Lone vertices first, so that the error names the plainest cause.
    for vertex in sorted(unsettled, key=lambda vertex: holders[vertex] != 0):
        extend((vertex,), holders[vertex], later(vertex))


def _missed(simplex: tuple[int, ...]) -> NoReturn:
    raise ValueError(f"the cover misses the simplex {simplex}: no patch holds it")
