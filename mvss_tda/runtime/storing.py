"""How public objects are pickled: as plain data with a version, under their public names."""

from typing import Any, Self

import mvss_tda


class Stored:
    """Plain data is Python's own types, NumPy's arrays, and other stored objects."""

    def _plain(self) -> dict[str, Any]:
        return vars(self)

    @classmethod
    def _from_plain(cls, plain: dict[str, Any]) -> Self:
        restored = cls.__new__(cls)
        vars(restored).update(plain)
        return restored

    def __reduce__(self) -> tuple[Any, ...]:
        return as_stored(type(self), self._plain())


def as_stored(cls: type, plain: dict[str, Any]) -> tuple[Any, ...]:
    """A user's own subclass is named as pickle always does."""
    kind = cls.__name__ if cls.__module__.startswith("mvss_tda.") else cls
    return mvss_tda._load, (kind, mvss_tda._FORMAT, plain)
