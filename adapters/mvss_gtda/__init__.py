"""giotto-tda's homology transformers on the mvss_tda engine. It does not need giotto-tda."""

from mvss_gtda import homology

__all__ = ["homology"]
