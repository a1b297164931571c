"""Suggest the key that a user meant to sweep."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Any

from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.keys import Keys
from mcsim.base.messages import shown


def misplaced(study: Keys, swept: list[KeyPath], error: StudyError) -> StudyError | None:
    """Return a clearer error if `error` arose because a key was swept in the wrong table.

    A misspelt name starts a new table, so the first error speaks of what that table lacks. A key
    that is given without its tables is merely unknown.
    """
    known = {dotted(path): path for path in _paths(study, ())}
    for path in swept:
        first_new = next((n for n in range(1, len(path) + 1) if dotted(path[:n]) not in known), 0)
        if not first_new or tuple(error.key[:first_new]) != path[:first_new]:
            continue
        if len(path) > 1 and tuple(error.key) == path:
            continue  # its table was understood, so the error is about the key or its value
        alike = [key for key, own in known.items() if own[-1] == path[-1]]
        if close := difflib.get_close_matches(dotted(path), alike, n=1, cutoff=0):
            return StudyError(f"is not in the study; did you mean {shown(close[0])}?", path)
    return None


def _paths(value: object, path: KeyPath) -> Iterator[KeyPath]:
    """Yield the path of each table and key in a built study, whether it is given or a default."""
    parts: dict[Any, object] = {}
    if isinstance(value, Keys | Mapping):
        parts = dict(value)
    elif isinstance(value, list | tuple) and all(isinstance(each, Keys) for each in value):
        parts = dict(enumerate(value))
    for key, each in parts.items():
        yield (*path, key)
        yield from _paths(each, (*path, key))
