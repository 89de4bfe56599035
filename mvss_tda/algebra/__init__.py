"""Finitely presented graded k[t]-modules over k = Z/p, which is what persistence modules are.

The other files of this folder hold the sparse linear algebra that the engine shares with them.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mvss_tda.algebra.modules import Module, ModuleMap, barcode, cokernel, image, kernel

__all__ = ["Module", "ModuleMap", "barcode", "cokernel", "image", "kernel"]


def __getattr__(name: str) -> Any:
    """The engine imports this package, and should not wait for SciPy's sparse matrices."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from mvss_tda.algebra import modules

    return getattr(modules, name)


def __dir__() -> list[str]:
    return __all__
