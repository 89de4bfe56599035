import subprocess
import sys

SCRIPT = """
import pkgutil, importlib, numpy as np, mvss_tda as mv
from mvss_tda.features.warmup import compile_kernels
from mvss_tda.runtime.jit import KERNELS

def compiled():
    return {repr(kernel): len(getattr(kernel, "signatures", [0])) for kernel in KERNELS}

assert compile_kernels().is_dir()
for module in pkgutil.walk_packages(mv.__path__, "mvss_tda."):
    importlib.import_module(module.name)
before = compiled()
assert all(before.values()), [name for name, count in before.items() if not count]
points = np.random.default_rng(1).random((120_000, 3))
mv.rips(points, 2, threshold=0.025, memory_limit="60MB", field=3)
mv.rips(points[:2000].astype(np.float32), cycles=True).cycle(1, 0)
assert compiled() == before, compiled().items() - before.items()
"""


def test_after_compiling_no_call_compiles_again():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
