"""GUDHI, with persistence computed by mvss_tda: `import mvss_gudhi as gudhi`.

Every name and submodule that is not defined here is GUDHI's own.
"""

from mvss_gudhi import _fallthrough
from mvss_gudhi.cubical_complex import CubicalComplex
from mvss_gudhi.delaunay_complex import AlphaComplex, DelaunayCechComplex
from mvss_gudhi.periodic_cubical_complex import PeriodicCubicalComplex
from mvss_gudhi.rips_complex import RipsComplex
from mvss_gudhi.simplex_tree import SimplexTree, persistence

__all__ = [
    "AlphaComplex",
    "CubicalComplex",
    "DelaunayCechComplex",
    "PeriodicCubicalComplex",
    "RipsComplex",
    "SimplexTree",
    "persistence",
]
__all__ += [name for name in _fallthrough.exported_by(__name__) if name not in __all__]

__getattr__, __dir__ = _fallthrough.names_for(__name__)
_fallthrough.serve_submodules()
