"""A sweep as JSON that needs no other file: its first point, and how each point differs from it."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mcsim.analyses.study import Study, resolved_json
from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.labels import is_number, labels_of
from mcsim.study.overrides import changed
from mcsim.study.sweep.axes import Axis


def record(axes: Sequence[Axis], points: Sequence[Study]) -> dict[str, Any]:
    """Return the keys of the first point, with the whole sweep under `sweep.stored`.

    That entry holds the `axes`, each distinct change as a dotted key and its value, and for each
    point the indices of the `changes` that turn the first point into it.
    """
    first = json.loads(resolved_json(points[0]))
    # Each difference is written once, since it may be a whole table.
    changes: dict[str, int] = {}
    numbers = [
        [
            changes.setdefault(json.dumps(each), len(changes))
            for each in _differences(first, json.loads(resolved_json(point)), ())
        ]
        for point in points
    ]
    plain = [
        [name, _plain(labels), {key: _plain(values) for key, values in columns.items()}]
        for name, labels, columns, _ in axes
    ]
    own: dict[str, Any] = {
        "axes": plain,
        "changes": list(map(json.loads, changes)),
        "points": numbers,
    }
    if axes[0].file_warnings:  # only the cases come from a file, and they come first
        own["file_warnings"] = list(axes[0].file_warnings)
    return {**first, "sweep": {"stored": own}}


def restore(first: Mapping[str, Any], own: Any) -> tuple[list[Axis], list[Any]]:
    """Undo `record`: return the axes and each point's unchecked keys.

    `first` is the first point's keys, and `own` is the `sweep.stored` entry. A malformed entry
    raises `StudyError`.
    """
    try:
        axes = [
            Axis(str(name), list(labels), dict(columns)) for name, labels, columns in own["axes"]
        ]
        axes[0] = axes[0]._replace(file_warnings=tuple(map(str, own.get("file_warnings", ()))))
        if len(own["points"]) != math.prod(len(axis.labels) for axis in axes):
            raise ValueError
        points = [dict(own["changes"][number] for number in each) for each in own["points"]]
    except (KeyError, IndexError, TypeError, ValueError):
        raise StudyError("is written by mcsim alone; remove it", ("sweep", "stored")) from None
    return axes, [changed(first, each) for each in points]


def _plain(values: list[Any]) -> list[Any]:
    """Return swept values as JSON can hold them: numbers and None unchanged, the rest as labels."""
    return [
        each if each is None or is_number(each) else label
        for each, label in zip(values, labels_of(values), strict=True)
    ]


def _differences(old: Any, new: Any, path: KeyPath) -> Iterator[tuple[str, Any]]:
    """Yield the dotted keys and values that turn `old` into `new`. None removes a key."""
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict) and _can_patch(old, new, path):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), (*path, key))
    else:
        yield dotted(path), new


def _can_patch(old: dict[str, Any], new: dict[str, Any], path: KeyPath) -> bool:
    """Whether a table can be changed key by key, or must be replaced whole.

    Below the top level, both versions must have the same names in the same order, since order
    affects a result. No name may hold a quote or a backslash, which a dotted key cannot express.
    """
    return not path or (list(old) == list(new) and not any({*key} & {*'"\\'} for key in new))
