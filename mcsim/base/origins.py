"""Where a study's values came from: which are defaults, and which files were read.

A stored study has every default and every file's content written out, so that it runs anywhere. A
result keeps these origins beside it, and they are no part of the study's fingerprint.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from mcsim.base.errors import KeyPath
from mcsim.base.keys import Keys, sources_of

ATTRIBUTE = "study_origins"
"""The attribute of a result that holds its origins."""
_PARTS = ("defaults", "sources", "rows")
TAGS = ("kind", "methodology", "type", "model", "pattern")
"""The keys that choose a class. In Python the class gives them, so they are never defaults."""
# A longer list holds a table's rows, which have no defaults or files of their own.
_LONGEST_SEARCHED = 200
# The source that marks a table from a result that did not record its defaults.
_UNTOLD = ""


@dataclass
class Origins:
    """The origins of a study's values, by the paths of their keys.

    `defaults` holds the keys that the study left out, with their values, which are None for a whole
    table. `sources` holds a file's name, or the keys of a layout of stations. `rows` says what a
    table of links gives for a key. Unless `is_known`, a key outside `defaults` may be one too.
    """

    is_known: bool = True
    defaults: dict[KeyPath, Any] = field(default_factory=dict)
    sources: dict[KeyPath, Any] = field(default_factory=dict)
    rows: dict[KeyPath, Any] = field(default_factory=dict)

    def add(self, value: object, path: KeyPath = ()) -> None:
        """Record the origins of every table in `value`, which stands at `path` in the study."""
        for place, table in _tables(value, path):
            for key, source in sources_of(table).items():
                if key == _UNTOLD:
                    self.is_known = False
                else:
                    self.sources.setdefault((*place, key), source)
            for key, own in table:
                if own is not None and key not in table.model_fields_set and key not in TAGS:
                    plain = None if isinstance(own, Keys) else own
                    self.defaults.setdefault((*place, key), plain)
                elif isinstance(own, tuple) and (layout := getattr(own, "layout", None)):
                    keys = layout.model_dump(mode="json", exclude_none=True, exclude_unset=True)
                    named = {"file": Path(keys["file"]).name} if "file" in keys else {}
                    self.sources[*place, key] = {"model": layout.model} | keys | named

    def mark(self, value: object, path: KeyPath = ()) -> None:
        """Undo `add`: give these origins to the tables of a study that was read from a result."""
        for place, table in _tables(value, path):
            if not self.is_known:
                sources_of(table)[_UNTOLD] = _UNTOLD
            for key in (*type(table).model_fields, "file"):
                if (*place, key) in self.defaults:
                    table.model_fields_set.discard(key)
                if (*place, key) in self.sources:
                    sources_of(table)[key] = self.sources[*place, key]

    def without(self, changed: Iterable[KeyPath]) -> "Origins":
        """Return the origins that still hold once the keys at the `changed` paths are set."""
        paths = list(changed)

        def kept(found: dict[KeyPath, Any], is_source: bool) -> dict[KeyPath, Any]:
            return {
                path: value
                for path, value in found.items()
                if not any(
                    overlap(path[:-1] if is_source and path[-1] == "file" else path, each)
                    for each in paths
                )
            }

        return Origins(self.is_known, kept(self.defaults, False), kept(self.sources, True))

    def as_json(self) -> str:
        """Return the origins as JSON, in an order that does not depend on the run."""
        found: dict[str, Any] = {"is_known": self.is_known}
        for name in _PARTS:
            pairs = sorted(getattr(self, name).items(), key=lambda each: str(each[0]))
            found[name] = to_jsonable_python(pairs, fallback=lambda _: None, inf_nan_mode="strings")
        return json.dumps(found, ensure_ascii=False)


def stored_origins(attributes: Mapping[Any, Any]) -> Origins:
    """Return the origins among a result's attributes. Without readable ones, nothing is known."""
    try:
        plain = json.loads(attributes[ATTRIBUTE])
        parts = ({tuple(path): value for path, value in plain[name]} for name in _PARTS)
        return Origins(bool(plain["is_known"]), *parts)
    except (KeyError, TypeError, ValueError):
        return Origins(is_known=False)


def overlap(one: KeyPath, other: KeyPath) -> bool:
    """Whether two paths name the same key, or one names a key inside the other."""
    return all(str(a) == str(b) for a, b in zip(one, other, strict=False))


def _tables(value: object, path: KeyPath) -> Iterator[tuple[KeyPath, Keys]]:
    """Yield each built table in `value` after its path, the outermost first."""
    inner: Iterable[tuple[str | int, object]] = ()
    if isinstance(value, Keys):
        yield path, value
        inner = value
    elif isinstance(value, dict):
        inner = value.items()
    elif isinstance(value, tuple) and len(value) <= _LONGEST_SEARCHED:
        inner = enumerate(value) if value and isinstance(value[0], Keys) else ()
    for key, each in inner:
        if isinstance(each, Keys | dict | tuple):
            yield from _tables(each, (*path, key))
