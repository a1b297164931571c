"""Work that the next point of a sweep may need again, kept in the process that did it."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

_Value = TypeVar("_Value")
_MOST_BYTES = 160 * 2**20


@dataclass
class _Shelf:
    key: str
    items: dict[Hashable, Any] = field(default_factory=dict)
    size: int = 0


_SHELVES: dict[str, _Shelf] = {}


def remembered(shelf: str, key: str, item: Hashable, compute: Callable[[], _Value]) -> _Value:
    """`key` and `item` must settle the value. A shelf holds one key's items; no key, no memory."""
    if not key:
        return compute()
    own = _SHELVES.get(shelf)
    if own is None or own.key != key:
        own = _SHELVES[shelf] = _Shelf(key)
    if item in own.items:
        return cast(_Value, own.items[item])
    value = compute()
    # Items are asked for in the same order each time, so it is the later ones that are let go.
    if sum(each.size for each in list(_SHELVES.values())) + (size := _size(value)) <= _MOST_BYTES:
        own.items[item], own.size = value, own.size + size
    return value


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def forget() -> None:
    _SHELVES.clear()


def _size(value: object) -> int:
    if isinstance(value, dict):
        return sum(map(_size, value.values()))
    if isinstance(value, list | tuple):
        return sum(map(_size, value))
    return int(getattr(value, "nbytes", 0))
