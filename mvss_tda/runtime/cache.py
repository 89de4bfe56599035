"""Keeps compiled kernels on disk. Nothing that goes wrong there fails a call."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_MARK = "complete-{}"  # in a folder that holds all of its kernels, compiled from this source


@cache
def source_digest() -> str:
    """Numba looks only at a kernel's own file, and would miss a change to what it inlines."""
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class _SignedFiles(caching.IndexDataCacheFile):
    """Numba writes the index before the code, and reuses the code's file names. So after a full
    disk, or a race between processes, an index can point at other code: each file has its key."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (source_digest(), key, data))

    def load(self, key: Any) -> Any:
        digest, saved_key, data = super().load(key) or (None, None, None)
        return data if (digest, saved_key) == (source_digest(), key) else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # a damaged pickle can raise anything; it is then written afresh
            return {}


class _Readable:
    """Numba passes over a folder that it cannot write to, but an image may hold a filled one."""

    def ensure_cache_path(self: Any) -> None:
        if not Path(self.get_cache_path(), _MARK.format(source_digest())).exists():
            caching._CacheLocator.ensure_cache_path(self)


class _Locating(caching.CompileResultCacheImpl):
    _locator_classes: Any = tuple(
        type(locator.__name__, (_Readable, locator), {})
        for locator in caching.CacheImpl._locator_classes
    )


class KernelCache(caching.FunctionCache):
    _impl_class = _Locating
    unsaved = False  # whether this process has compiled a kernel that it could not save

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _SignedFiles(self.cache_path, self._impl.filename_base, source_digest())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            KernelCache.unsaved = True

    def mark_complete(self) -> None:
        Path(self.cache_path, _MARK.format(source_digest())).touch()
