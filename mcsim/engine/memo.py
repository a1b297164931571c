"""A cache, in each process, of work that the next point of a sweep may need again."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

_Value = TypeVar("_Value")
_MOST_BYTES = 160 * 2**20


@dataclass
class _Shelf:
    """The cached values of one kind of work, all for one `key`, and their size in bytes."""

    key: str
    items: dict[Hashable, Any] = field(default_factory=dict)
    size: int = 0


_SHELVES: dict[str, _Shelf] = {}


def remembered(shelf: str, key: str, item: Hashable, compute: Callable[[], _Value]) -> _Value:
    """Return `compute()`, or the value that an earlier call with these arguments cached.

    `shelf` names the kind of work, `key` identifies its inputs, and `item` says which piece of it
    is wanted. Together they must settle the value. A shelf holds the items of one key, so a
    different key empties it. Nothing is cached if `key` is empty, or once the cached arrays fill
    160 MiB.
    """
    if not key:
        return compute()
    own = _SHELVES.get(shelf)
    if own is None or own.key != key:
        own = _SHELVES[shelf] = _Shelf(key)
    if item in own.items:
        return cast(_Value, own.items[item])
    value = compute()
    # Items are asked for in the same order each time, so evicting early ones for later ones would
    # make every look-up miss.
    if sum(each.size for each in list(_SHELVES.values())) + (size := size_of(value)) <= _MOST_BYTES:
        own.items[item], own.size = value, own.size + size
    return value


def digest(*parts: str) -> str:
    """Return a SHA-256 digest of the strings, for use as a key."""
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def forget() -> None:
    """Empty this process's cache."""
    _SHELVES.clear()


def size_of(value: object) -> int:
    """Return the bytes of the arrays in nested containers. An object with no `nbytes` is 0."""
    if isinstance(value, dict):
        return sum(map(size_of, value.values()))
    if isinstance(value, list | tuple):
        return sum(map(size_of, value))
    return int(getattr(value, "nbytes", 0))
