"""The pages of the spectral sequence."""

from mvss_tda.spectral.glued import GluedComplex


class Pages:
    def __init__(self, glued: GluedComplex) -> None:
        self._glued = glued
