"""The keys that have several values in one study, because it is a sweep or has a table of links."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mcsim.base.errors import KeyPath
from mcsim.base.labels import is_number, label_of
from mcsim.wording.vocabulary import span, value_text

_MOST_NAMED, _LONGEST_NAMED = 5, 80


class Spread(NamedTuple):
    """The values that a key takes: all of them if they are few, or else the least and greatest.

    `kinds` counts the different values, and `given` the points or links that give one.
    """

    values: list[Any]
    kinds: int
    given: int

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Spread":
        """Return the spread of some values, passing over each None."""
        given = [each for each in values if each is not None]
        plain = (each if isinstance(each, int | float) else label_of(each) for each in given)
        kept = list(dict.fromkeys(plain))
        kinds = len(kept)
        if kept and all(map(is_number, kept)):
            kept = sorted(kept) if kinds <= _MOST_NAMED else [min(kept), max(kept)]
        elif kinds > _MOST_NAMED or any(len(str(each)) > _LONGEST_NAMED for each in kept):
            kept = []
        return cls(kept, kinds, len(given))

    def text(self, key: str) -> str:
        """Return the values in words, with the unit of `key`."""
        if len(self.values) == self.kinds:
            return value_text(key, self.values)
        if self.values:
            return f"{span(key, self.values)} ({self.kinds:,} values)"
        return f"{self.kinds:,} different values" if self.kinds > 1 else "one table"


class Swept(NamedTuple):
    """A sweep: its number of points, its keys' values, and each path at which points differ."""

    points: int
    spreads: dict[KeyPath, Spread]
    changed: list[KeyPath]

    @classmethod
    def of(cls, stored: Mapping[str, Any] | None) -> "Swept":
        """Read the `sweep.stored` entry of a stored study. None stands for no sweep."""
        if stored is None:
            return cls(0, {}, [])
        columns = [pair for _, _, own in stored["axes"] for pair in own.items()]
        changed = dict.fromkeys(key for key, _ in stored["changes"])
        spreads = {
            _path(key): Spread.of(["the study's own" if own is None else own for own in values])
            for key, values in columns
        }
        return cls(len(stored["points"]), spreads, list(map(_path, changed)))


class _Anything(dict[Any, Any]):
    """Stands for a value that varies. It is true, equals nothing, and holds only more of itself."""

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return False

    def __ne__(self, other: object) -> bool:
        return True

    __hash__ = None

    def get(self, key: object, default: object = None, /) -> Any:
        return self

    def values(self) -> Any:
        return [self]


ANYTHING = _Anything()


def placed(keys: Any, path: KeyPath, value: Any, *, replace: bool = True) -> Any:
    """Return a copy of `keys` with `value` at `path`, and with any tables on the way to it."""
    if not path:
        return value if replace or keys is None else keys
    if isinstance(keys, list):
        return [
            placed(each, path[1:], value, replace=replace) if str(index) == str(path[0]) else each
            for index, each in enumerate(keys)
        ]
    if keys is ANYTHING or not isinstance(keys, dict | None):
        return keys
    own, key = keys or {}, str(path[0])
    return {**own, key: placed(own.get(key), path[1:], value, replace=replace)}


def _path(dotted_key: str) -> KeyPath:
    """Split a dotted key that a sweep has stored."""
    found = re.findall(r'("(?:[^"\\]|\\.)*")|\[(\d+)\]|([^."\[\]]+)', dotted_key)
    return tuple(int(index) if index else bare or _unquoted(own) for own, index, bare in found)


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text))
    except ValueError:  # a user's key has no escapes
        return text[1:-1]
