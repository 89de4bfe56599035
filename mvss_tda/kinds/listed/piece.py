"""Pieces of a listed complex, matched by apparent pairs of equal value."""

from typing import TYPE_CHECKING

import numpy as np

from mvss_tda.algebra.order import filtration_order, ranks
from mvss_tda.kinds.simplicial.piece import DISCARDED, SimplicialPiece, signed_faces, signs_at
from mvss_tda.runtime.crew import progressed
from mvss_tda.runtime.jit import kernel
from mvss_tda.runtime.progress import announce
from mvss_tda.spectral.contracts import Unfolding

if TYPE_CHECKING:
    from mvss_tda.kinds.listed.complex import Listed

UNMATCHED = -1


class ListedPiece(SimplicialPiece):
    """Two simplices are an apparent pair if each is the other's closest in the filtration order.

    Such a pair is also a persistence pair of that order. Ties go lexicographically, unless
    `orders` gives the order of each layer.
    """

    def __init__(
        self, complex: "Listed", names: np.ndarray, top: int, orders: list[np.ndarray] | None = None
    ) -> None:
        self.complex, self.names = complex, names
        announce("matching", top + 1)
        self.cells, self.values = [], []
        self.cell_places: list[np.ndarray] = []  # in the layers of the complex
        self.partners: list[np.ndarray] = []  # the place of each simplex's partner above it
        self.ranks: list[np.ndarray] = []
        if orders is None:
            orders = [filtration_order(complex.layer_values(dim)) for dim in range(top + 2)]
        for dim in range(top + 1):
            progressed(dim, dim + 1)
            self._match_layer(dim, orders[dim], orders[dim + 1])

    def _match_layer(self, dim: int, order: np.ndarray, order_above: np.ndarray) -> None:
        values, values_above = self.complex.layer_values(dim), self.complex.layer_values(dim + 1)
        rank, partner = ranks(order), np.full(len(order), UNMATCHED, np.int32)
        facets = self.complex.layer_facets(dim + 1)
        _match_apparent(facets, ranks(order_above), values_above, rank, values, partner)
        critical = partner == UNMATCHED
        if dim:
            critical[self.partners[-1][self.partners[-1] != UNMATCHED]] = False
        cell_places = order[critical[order]]
        self.ranks.append(rank)
        self.partners.append(partner)
        self.cell_places.append(cell_places)
        self.cells.append(self.complex.layer(dim).take(cell_places, axis=0))
        self.values.append(values[cell_places])

    def sites(self, dim: int, top: int) -> np.ndarray:
        """A cell's own vertices, padded with -1; or in a flag complex the ends of its last edge."""
        complex, places = self.complex, self.cell_places[dim]
        if not complex.is_flag:
            sites = np.full((len(places), top + 1), -1, np.int32)
            sites[:, : dim + 1] = self.outward(dim, self.cells[dim])[0]
            return sites
        for above in range(dim, 1, -1):
            facets = complex.layer_facets(above)[places]
            places = facets[
                range(len(places)), complex.layer_values(above - 1)[facets].argmax(axis=1)
            ]
        return self.names[complex.layer(min(dim, 1))[places][:, [0, -1]]]

    def forget_matching(self) -> None:
        del self.cell_places, self.partners, self.ranks

    def unfold(self, dim: int, names: np.ndarray, prime: int, bounding: bool = True) -> Unfolding:
        matched = np.flatnonzero(self.partners[dim] != UNMATCHED)
        partners, own = (
            self.partners[dim][matched],
            np.concatenate([self.cell_places[dim], matched]),
        )
        row = np.full(len(self.ranks[dim]), DISCARDED, np.int32)
        row[own] = np.arange(len(own))
        above = self.cell_places[dim + 1] if bounding else partners[:0]
        facets = self.complex.layer_facets(dim + 1).take(np.concatenate([above, partners]), axis=0)
        positions = (facets[len(above) :] == matched[:, None]).argmax(axis=1).astype(np.int32)
        return Unfolding(
            *signed_faces(row.take(facets), len(above), positions, prime),
            row[self.complex.find(names)],
            self.complex.layer(dim + 1).take(partners, axis=0),
            signs_at(positions),
            self.ranks[dim][matched].astype(np.int64),
        )


@kernel
def _match_apparent(
    facets: np.ndarray,
    rank_above: np.ndarray,
    values_above: np.ndarray,
    rank: np.ndarray,
    values: np.ndarray,
    partner: np.ndarray,
) -> None:
    """Give each simplex its first cofacet, if it is that one's last facet and of equal value."""
    for above in range(len(facets)):
        for facet in facets[above]:
            if partner[facet] == UNMATCHED or rank_above[above] < rank_above[partner[facet]]:
                partner[facet] = above
    for simplex in range(len(partner)):
        above = partner[simplex]
        if above == UNMATCHED or values_above[above] != values[simplex]:
            partner[simplex] = UNMATCHED
            continue
        for facet in facets[above]:
            if rank[facet] > rank[simplex]:
                partner[simplex] = UNMATCHED
