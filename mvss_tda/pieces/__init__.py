"""A piece is a subcomplex with an acyclic matching; its unmatched simplices are its cells."""

from mvss_tda.complexes import Complex, Explicit
from mvss_tda.pieces.explicit import ExplicitPiece, listed_bytes
from mvss_tda.pieces.flag import FlagPiece, flag_bytes
from mvss_tda.pieces.piece import Piece


def build_piece(complex: Complex, top: int, threads: int = 1) -> Piece:
    """Match a complex, and find its cells up to dimension `top`."""
    if isinstance(complex, Explicit):
        return ExplicitPiece(complex, top)
    return FlagPiece(complex, top, threads)


def piece_bytes(complex: Complex, top: int) -> int:
    """An estimate of the most memory that a piece needs, before any of it is built."""
    if isinstance(complex, Explicit):
        return listed_bytes(complex, top)
    return flag_bytes(complex.n_vertices, complex.n_edges)
