"""--plot. Matplotlib is optional, so it is imported late."""

from pathlib import Path

from mvss_tda.cli.saving import whole_file
from mvss_tda.engine.result import Persistence

_KINDS = ("png", "pdf", "svg")


def require_drawable(path: str) -> None:
    if _kind(path) not in _KINDS:
        raise ValueError(f"--plot needs a name that ends in .png, .pdf or .svg, not {path!r}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ValueError("--plot needs matplotlib: pip install matplotlib") from None


def save(result: Persistence, path: str) -> None:
    from matplotlib.figure import Figure  # unlike pyplot, it needs no display

    from mvss_tda.plots import diagram

    figure = Figure(figsize=(5, 5), layout="constrained")
    diagram(result, ax=figure.add_subplot())
    with whole_file(path) as file:
        figure.savefig(file, format=_kind(path), dpi=150)


def _kind(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")
