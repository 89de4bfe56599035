"""Lists the simplices of a flag complex, for the few uses that need them all."""

import numpy as np

from mvss_tda.algebra.order import ranges
from mvss_tda.complexes.cloud import Cloud
from mvss_tda.complexes.explicit import Explicit
from mvss_tda.complexes.graph import Graph
from mvss_tda.runtime.watch import checkpoint, require


def plain_graph(complex: Cloud | Graph) -> Graph:
    """The graph in the complex's own vertex numbers."""
    if isinstance(complex, Graph):
        return complex
    graph, order = complex.graph()
    ends = np.sort(order[np.array(graph.edges())], axis=0)
    by_ends = np.lexsort(ends[::-1])
    return Graph.from_edges(graph.births, ends[0, by_ends], ends[1, by_ends], graph.values[by_ends])


def expand(complex: Cloud | Graph, top: int) -> Explicit:
    """The flag complex up to dimension `top`."""
    graph = plain_graph(complex)
    n = graph.n_vertices
    keys = np.append(graph.edges()[0].astype(np.int64) * n + graph.later, n * n)
    layers, values = [np.arange(n, dtype=np.int32)[:, None]], [graph.births]
    while len(layers) <= top and len(layers[-1]):
        checkpoint()
        last = layers[-1][:, -1]
        degrees = graph.start[last + 1] - graph.start[last]
        require(72 * int(degrees.sum()), f"listing the simplices of dimension {len(layers)}")
        parents, edges = (
            np.repeat(np.arange(len(last)), degrees),
            ranges(graph.start[last], degrees),
        )
        added, value = graph.later[edges], np.maximum(values[-1][parents], graph.values[edges])
        for vertices in layers[-1].T[:-1]:
            wanted = vertices[parents].astype(np.int64) * n + added
            edges = np.searchsorted(keys, wanted)
            joined = keys[edges] == wanted
            parents, added = parents[joined], added[joined]
            value = np.maximum(value[joined], graph.values[edges[joined]])
        layers.append(np.column_stack([layers[-1][parents], added]))
        values.append(value)
    if not len(layers[-1]):
        del layers[-1], values[-1]
    return Explicit(layers, values, np.arange(n), complex.points)
