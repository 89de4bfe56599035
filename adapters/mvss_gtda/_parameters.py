"""Checks the parameters that giotto-tda's transformers have in common."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mvss_common.filtration import check_number
from mvss_tda.backend import check_dimension, check_prime

NO_PARAMS: Mapping[str, Any] = {}


def unshared(parameters: Mapping[str, Any]) -> Mapping[str, Any]:
    """`clone` needs a given dict kept as it is; only the default must not be shared."""
    return {} if parameters is NO_PARAMS else parameters


def check_shared(transformer: Any) -> list[int]:
    """Return the dimensions, ascending."""
    check_prime(transformer.coeff, "coeff")
    if transformer.infinity_values is not None:
        check_number(transformer.infinity_values, "infinity_values")
    check_flag(transformer.reduced_homology, "reduced_homology")
    dimensions = transformer.homology_dimensions
    if not isinstance(dimensions, list | tuple):
        raise TypeError(f"homology_dimensions must be a list or a tuple, not {dimensions!r}")
    if not dimensions:
        raise ValueError("homology_dimensions is empty")
    return sorted(check_dimension(dim, "each of homology_dimensions") for dim in dimensions)


def check_flag(flag: Any, name: str) -> None:
    if not isinstance(flag, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {flag!r}")


def check_dict(parameters: Any, name: str) -> None:
    if not isinstance(parameters, Mapping):
        raise TypeError(f"{name} must be a dict, not {parameters!r}")
