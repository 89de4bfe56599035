"""GUDHI's clustering."""

from mvss_gudhi import _fallthrough

__all__: list[str] = []

__getattr__, __dir__ = _fallthrough.names_for(__name__)
