"""GUDHI's own classes. Use them from here: `install` rebinds their names in GUDHI's modules."""

import gudhi

from mvss_tda.backend import warn_caller

# Older bindings construct an empty tree unasked, which would pass for a complex not yet listed.
if type(gudhi.SimplexTree).__module__ != "nanobind":
    raise ImportError(f"mvss_gudhi needs gudhi 3.12 or later, not {gudhi.__version__}")

AlphaComplex = gudhi.AlphaComplex
CoverComplex = gudhi.CoverComplex
DelaunayCechComplex = gudhi.DelaunayCechComplex
DelaunayComplex = gudhi.DelaunayComplex
EuclideanStrongWitnessComplex = gudhi.EuclideanStrongWitnessComplex
EuclideanWitnessComplex = gudhi.EuclideanWitnessComplex
RipsComplex = gudhi.RipsComplex
SimplexTree = gudhi.SimplexTree
StrongWitnessComplex = gudhi.StrongWitnessComplex
TangentialComplex = gudhi.TangentialComplex
WitnessComplex = gudhi.WitnessComplex


def warn_of_engine(method: str) -> None:
    """For the few barcodes that GUDHI's C++ computes as one step of something else."""
    warn_caller(f"{method} runs on GUDHI's own code: mvss_tda does not compute its diagram")
