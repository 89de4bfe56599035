"""A piece is a subcomplex with an acyclic matching; its unmatched simplices are its cells."""

from mvss_tda.complexes import Complex, Explicit
from mvss_tda.pieces.explicit import ExplicitPiece
from mvss_tda.pieces.flag import FlagPiece
from mvss_tda.pieces.piece import Piece


def build_piece(complex: Complex, top: int, threads: int = 1) -> Piece:
    """Match a complex, and find its cells up to dimension `top`."""
    if isinstance(complex, Explicit):
        return ExplicitPiece(complex, top)
    return FlagPiece(complex, top, threads)
