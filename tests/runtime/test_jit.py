"""The cache of kernels, tried on a copy of the runtime with one small kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import caching

import mvss_tda
from mvss_tda.runtime import cache, jit

HELPER = "from mvss_tda.runtime.jit import inline\n@inline\ndef offset(): return {}\n"
KERNEL = """
from mvss_tda.helper import offset
from mvss_tda.runtime.jit import kernel
@kernel
def shifted(x): return x + offset()
"""
CALL = "from mvss_tda.example import shifted as f; print(f(1), len(f.stats.cache_hits))"
FULL_DISK = """
from numba.core import caching
def refuse(*_): raise OSError(28, "No space left on device")
caching.IndexDataCacheFile._save_data = refuse
"""
READ_ONLY = """
import tempfile
def refuse(*_, **__): raise OSError(30, "Read-only file system")
tempfile.TemporaryFile = refuse
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "mvss_tda"
    source = Path(mvss_tda.__file__).parent / "runtime"
    shutil.copytree(source, folder / "runtime", ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in {"__init__": "", "helper": HELPER.format(10), "example": KERNEL}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def call(package, before="", after=""):
    """The kernel's answer in a new process, and whether its code came from the cache."""
    kept = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
    places = {"NUMBA_CACHE_DIR": str(package.parent / "cache"), "HOME": str(package.parent)}
    command = [sys.executable, "-Bc", f"{before}\n{CALL}\n{after}"]
    done = subprocess.run(command, cwd=package.parent, env=kept | places, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return tuple(map(int, done.stdout.split()))


def test_a_change_to_inlined_code_is_seen_even_after_a_full_disk(package):
    assert call(package) == (11, 0)
    (package / "helper.py").write_text(HELPER.format(20))
    assert call(package, FULL_DISK) == (21, 0)  # the new index now points at the old code
    assert call(package) == (21, 0)
    assert call(package) == (21, 1)


def test_damaged_files_are_written_afresh(package):
    call(package)
    for ending, size in (("nbi", 0), ("nbc", 200)):
        os.truncate(next(package.parent.rglob(f"*.{ending}")), size)
        assert call(package) == (11, 0)
    assert call(package) == (11, 1)


def test_a_filled_folder_is_used_though_read_only(package):
    call(package, after="f._cache.mark_complete()")
    assert call(package, READ_ONLY) == (11, 1)


def double(x):
    return 2 * x


def test_a_kernel_works_when_no_cache_folder_is_writable(monkeypatch):
    def refuse(_):
        raise OSError("read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    monkeypatch.setattr(cache.KernelCache, "unsaved", False)
    monkeypatch.setattr(jit, "KERNELS", [])
    assert jit.kernel(double)(21) == 42
    assert cache.KernelCache.unsaved


@pytest.mark.parametrize("audience", ["terminal", "notebook", None])
def test_each_spell_of_compiling_is_announced(audience, monkeypatch, capsys):
    monkeypatch.setattr(double, "__module__", "mvss_tda.example")
    monkeypatch.setattr("sys.stderr.isatty", lambda: audience == "terminal")
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if audience == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    for _ in range(2):
        monkeypatch.setattr(jit._NOTICE, "last", -float("inf"))
        for argument in ("(int64,)", "(float64,)"):
            jit.inline(double).compile(argument)
    assert capsys.readouterr().err.count("compiling") == (2 if audience else 0)
