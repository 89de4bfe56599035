"""Exact persistent homology, computed patch by patch.

>>> import mvss_tda as mv
>>> mv.rips([[0, 0], [3, 0], [3, 4], [0, 4]]).diagrams[1]
array([[4., 5.]])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mvss_tda import algebra, covers, plots
    from mvss_tda.api import persistence, rips
    from mvss_tda.complexes.filtered import FilteredComplex
    from mvss_tda.files import read, read_bars
    from mvss_tda.maps import map_persistence
    from mvss_tda.nerve_lemma import nerve
    from mvss_tda.result import Persistence

__version__ = "0.1.0"

__all__ = [
    "FilteredComplex",
    "Persistence",
    "algebra",
    "covers",
    "map_persistence",
    "nerve",
    "persistence",
    "plots",
    "read",
    "read_bars",
    "rips",
]

# Names load on first use, so that the command line can print its help without Numba.
_SUBMODULES = ("algebra", "covers", "plots")
_HOMES = {
    "FilteredComplex": "complexes.filtered",
    "Persistence": "result",
    "map_persistence": "maps",
    "nerve": "nerve_lemma",
    "persistence": "api",
    "read": "files",
    "read_bars": "files",
    "rips": "api",
}


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
