"""Pictures. Each function draws on `ax`, or on a new figure, and returns the Axes.

They need matplotlib, which is imported only when something is drawn.
"""

from mvss_tda.plots.bars import barcode, diagram

__all__ = ["barcode", "diagram"]
