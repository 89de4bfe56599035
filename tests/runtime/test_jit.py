from numba.core import caching

from mvss_tda.runtime import jit


def double(x):
    return 2 * x


def test_a_kernel_works_when_no_cache_folder_is_writable(monkeypatch):
    def refuse(_):
        raise OSError("read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = jit.kernel(double)
    assert compiled(21) == 42
    assert compiled.stats.cache_path is None


def test_compiling_is_announced_once_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(double, "__module__", "mvss_tda.example")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr(jit._NOTICE, "told", False)
    for argument in ("(int64,)", "(float64,)"):
        jit.inline(double).compile(argument)
    assert capsys.readouterr().err.count("compiling") == 1
