"""The transformers that turn a collection of samples into persistence diagrams."""

from typing import Any

from mvss_gtda._cech import EuclideanCechPersistence
from mvss_gtda._cubical import CubicalPersistence
from mvss_gtda._rips import VietorisRipsPersistence
from mvss_gtda._sparse_rips import SparseRipsPersistence
from mvss_gtda._weak_alpha import WeakAlphaPersistence
from mvss_gtda._weighted_rips import WeightedRipsPersistence

__all__ = [
    "CubicalPersistence",
    "EuclideanCechPersistence",
    "FlagserPersistence",
    "SparseRipsPersistence",
    "VietorisRipsPersistence",
    "WeakAlphaPersistence",
    "WeightedRipsPersistence",
]


class FlagserPersistence:
    """Not offered. The name exists so that a script which only imports it still runs."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise NotImplementedError(
            "FlagserPersistence is not offered: mvss_tda has no directed flag complexes. Use "
            "giotto-tda or pyflagser for those. For directed=False with filtration='max', "
            "VietorisRipsPersistence(metric='precomputed') gives the same diagrams"
        )


for _name in __all__:  # so that a pickle names this module, and not a private one
    globals()[_name].__module__ = __name__
