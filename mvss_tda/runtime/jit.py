"""The two decorators that turn a Python function into compiled code.

Compiled code never allocates. It works in arrays that its caller owns, and returns when it needs
more room or has done a slice of work. That spares it all reference counting, lets Python account
for memory, and lets Ctrl-C through between slices.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Steps of an inner loop after which a kernel hands control back: a fraction of a second.
SLICE = 1 << 23

# Widens a number inside a kernel. A function is compiled anew for each narrow or literal argument.
wide = cast(Callable[[Any], int], np.int64)

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    try:
        return cast(Function, njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, njit(function, nogil=True, **_OPTIONS))


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into each of its callers."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, njit(function, **options))


def frozen(array: Any, dtype: type) -> np.ndarray:
    """Return a read-only C-ordered view, so that a kernel is compiled once for all inputs."""
    view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.setflags(write=False)
    return view


def writable(array: Any, dtype: type) -> np.ndarray:
    """Return a C-ordered array that is not read-only, as one from another process may be."""
    plain: np.ndarray = np.ascontiguousarray(array, dtype)
    return plain if plain.flags.writeable else plain.copy()


class _CompileNotice(event.Listener):
    """Tells a person at a terminal, once, why the first call is slow."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("mvss_"):
            self.told = True
            if sys.stderr is not None and sys.stderr.isatty():
                print("mvss_tda: compiling kernels; later runs reuse them", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


_NOTICE = _CompileNotice()
event.register("numba:compile", _NOTICE)
