"""A dict whose costly values are computed when they are first read."""

from collections.abc import Callable, ItemsView, Iterator, ValuesView
from typing import Any, NamedTuple


class Later(NamedTuple):
    compute: Callable[[], Any]

    def __repr__(self) -> str:
        return "<computed when read>"


class Result(dict[str, Any]):
    """The methods of dict bypass `__getitem__`, so each one that reads values is replaced."""

    def __getitem__(self, key: str) -> Any:
        value = self[key] = _computed(super().__getitem__(key))
        return value

    def __iter__(self) -> Iterator[str]:
        # The override alone sends dict(result), copy, | and ** through __getitem__.
        return super().__iter__()

    def __eq__(self, other: object) -> bool:
        return dict(self) == other

    def __ne__(self, other: object) -> bool:
        return dict(self) != other

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a plain dict, so it loads without this package."""
        return dict, (dict(self),)

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def items(self) -> Any:
        return ItemsView(self)

    def values(self) -> Any:
        return ValuesView(self)

    def pop(self, key: str, *default: Any) -> Any:
        return _computed(super().pop(key, *default))

    def popitem(self) -> tuple[str, Any]:
        key, value = super().popitem()
        return key, _computed(value)

    def setdefault(self, key: str, default: Any = None) -> Any:
        super().setdefault(key, default)
        return self[key]


def _computed(value: Any) -> Any:
    return value.compute() if isinstance(value, Later) else value
