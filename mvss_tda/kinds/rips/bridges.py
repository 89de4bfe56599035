"""Late edges that only join components, as the first edge of an outlier does.

They close no loop, so the engine need not run as far as them.
"""

from typing import NamedTuple

import numpy as np

from mvss_tda.engine.result import Persistence
from mvss_tda.kinds.rips.components import components_within
from mvss_tda.kinds.rips.distances import Distances
from mvss_tda.kinds.rips.endings import Endings
from mvss_tda.kinds.rips.horizon import Horizon


class Bridges(NamedTuple):
    horizon: Horizon
    component: np.ndarray  # of each vertex, at the horizon's floor
    vertex_births: np.ndarray

    @classmethod
    def find(cls, distances: Distances, horizon: Horizon, threads: int) -> "Bridges":
        graph, order = distances.within(horizon.floor).graph(threads)
        component, births = np.empty(len(order), np.int32), np.empty(len(order))
        component[order] = components_within(graph, np.zeros(len(order), np.int32))
        births[order] = graph.births
        return cls(horizon, component, births)

    def births(self) -> Horizon:
        """The lonely edges that are no bridges."""
        cone, floor, lengths, ends = self.horizon
        closes, sides = np.empty(len(ends), bool), self.component[ends]
        for edge, (a, b) in enumerate(sides):
            closes[edge] = a == b
            sides[sides == b] = a
        return Horizon(cone, floor, lengths[closes], ends[closes])

    def endings(self, radius: float, result: Persistence) -> Endings:
        """Of the components that a run up to the radius has left."""
        _, _, lengths, ends = self.horizon
        component, late = self.component.copy(), lengths > radius
        for u, v in ends[~late]:
            component[component == component[u]] = component[v]
        if result._locations:
            founders = result.locations[0][0][result.diagrams[0][:, 1] == np.inf, 0]
        else:
            by_birth = self.vertex_births.argsort()[: np.count_nonzero(self.vertex_births < np.inf)]
            founders = by_birth[np.sort(np.unique(component[by_birth], return_index=True)[1])]
        age, found = np.empty(len(component), int), Endings.never(len(founders))
        age[component[founders]] = np.arange(len(founders))
        sides = age[component[ends[late]]]
        for length, edge, pair in zip(lengths[late], ends[late], sides, strict=True):
            elder, younger = sorted(pair)
            if elder != younger:
                found.deaths[younger], found.edges[younger] = length, edge
                sides[sides == younger] = elder
        return found
