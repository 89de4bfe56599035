"""GUDHI's scikit-learn transformers. Those that are not defined here are GUDHI's own."""

from mvss_gudhi import _fallthrough
from mvss_gudhi.sklearn.cech_persistence import CechPersistence, WeightedCechPersistence
from mvss_gudhi.sklearn.cubical_persistence import CubicalPersistence
from mvss_gudhi.sklearn.rips_persistence import RipsPersistence

__all__ = ["CechPersistence", "CubicalPersistence", "RipsPersistence", "WeightedCechPersistence"]
__all__ += [name for name in _fallthrough.exported_by(__name__) if name not in __all__]

__getattr__, __dir__ = _fallthrough.names_for(__name__)
