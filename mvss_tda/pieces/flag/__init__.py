"""Pieces of a flag complex, which never list their simplices."""

from mvss_tda.pieces.flag.piece import FlagPiece, flag_bytes

__all__ = ["FlagPiece", "flag_bytes"]
