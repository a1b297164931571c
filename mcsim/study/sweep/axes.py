"""The `[sweep]` table: each of its dimensions, and the keys that change along it."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from mcsim.base.described import described
from mcsim.base.errors import KeyPath, StudyError, dotted, under
from mcsim.base.keys import Count, Keys, Number, Switch, exactly_one
from mcsim.base.labels import labels_of
from mcsim.base.messages import nearest, shown
from mcsim.files.notes import Notes
from mcsim.files.study_folder import located
from mcsim.study.overrides import key_path, overlap
from mcsim.study.sweep.cases import read_cases

MOST_POINTS = 100_000
CASE = "case"


class Axis(NamedTuple):
    """One dimension of a sweep: its name, a label for each position, and the keys that it sets.

    `columns` maps each dotted key to its value at each position. A value of None leaves that key as
    the study has it.
    """

    name: str
    labels: list[Any]
    columns: dict[str, list[Any]]
    file_warnings: tuple[str, ...] = ()


class Range(Keys):
    """Evenly spaced values of a swept key, from `start` to `stop` with both ends included."""

    start: Number = described("The first value, in the unit of the swept key.")
    stop: Number = described("The last value, in the unit of the swept key.")
    step: Number | None = described(
        "The distance between values. Give this or `count`.", default=None
    )
    count: Annotated[Count, Field(ge=2, le=MOST_POINTS)] | None = described(
        "The number of values.", default=None
    )
    log: Switch = described(
        "Whether the values are spaced evenly in their logarithm.", default=False
    )

    def values(self) -> list[float]:
        """Return the values in order. Raises `StudyError` if `step` does not lead to `stop`."""
        exactly_one(self, "step", "count")
        if self.log:
            if self.step is not None or min(self.start, self.stop) <= 0:
                raise StudyError("needs count, and both ends above zero", ("log",))
            return [
                float(f"{each:.12g}")
                for each in np.geomspace(self.start, self.stop, self.count or 0)
            ]
        # Decimal arithmetic makes three steps of 0.1 exactly 0.3.
        start, stop = Decimal(repr(self.start)), Decimal(repr(self.stop))
        steps = (self.count or 1) - 1
        if self.step is not None:
            ratio = (self.stop - self.start) / self.step if self.step else -1
            if (
                not 0 < ratio < MOST_POINTS
                or abs(ratio - (steps := round(ratio))) > 1e-9
                or not steps
            ):
                problem = f"must lead from start to stop in 1 to {MOST_POINTS:,} whole steps"
                raise StudyError(f"{problem}; change it, or give count", ("step",))
        return [float(start + (stop - start) * index / steps) for index in range(steps + 1)]


def axes_of(table: object, study: object) -> list[Axis]:
    """Check a `[sweep]` table and return its dimensions, with any file of cases first."""
    if not isinstance(table, Mapping) or not table:
        raise StudyError('must list keys, as in "victim.frequency_ghz" = [11, 12]; or remove it')
    given = {key: value for key, value in table.items() if key not in ("file", "together")}
    pairs = [pair for key, value in given.items() for pair in _lists(key_path(key), value)]
    axes = _grouped(dict(pairs), table.get("together", []))
    keys = [key for key, _ in pairs]
    if "file" in table:
        with under("file"):
            notes = Notes(located(table["file"]))
            labels, columns = read_cases(notes.path, MOST_POINTS, notes, study)
        axes.insert(0, Axis(CASE, labels, columns, tuple(notes.warnings)))
        keys = [*columns, *keys]
    _check_keys(list(map(key_path, keys)))
    for axis in axes:
        if len(set(labels_of(axis.labels))) < len(axis.labels):
            raise StudyError("has a value twice; remove one, or use a file of cases", (axis.name,))
    if (points := math.prod(len(axis.labels) for axis in axes)) > MOST_POINTS:
        raise StudyError(f"has {points:,} points, and the limit is {MOST_POINTS:,}; split it")
    return axes


def _lists(path: KeyPath, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """Yield each dotted key under `path` with its list of values, expanding ranges.

    TOML reads a dotted key without quotes as nested tables, which are flattened here.
    """
    if isinstance(value, Mapping) and value and not _is_range(value):
        for key, inner in value.items():
            yield from _lists((*path, *key_path(key)), inner)
        return
    with under(dotted(path)):
        if isinstance(value, Mapping):
            value = Range(**value).values()
        if isinstance(value, range) and value[MOST_POINTS:]:
            raise StudyError(f"has more than {MOST_POINTS:,} values; use a longer step")
        if isinstance(value, range) or hasattr(value, "__array__"):  # as pandas' and xarray's have
            value = np.asarray(value).tolist()
        if not isinstance(value, list | tuple) or not value or any(each is None for each in value):
            raise StudyError("must be a list of values, or { start = 0, stop = 10, step = 2 }")
    yield dotted(path), [each.item() if isinstance(each, np.generic) else each for each in value]


def _is_range(table: Mapping[str, Any]) -> bool:
    """Whether a table is a range, with a single `start` or `stop`, and not more swept keys."""
    ends = (table.get(key) for key in ("start", "stop"))
    return any(end is not None and not isinstance(end, list | tuple | Mapping) for end in ends)


def _grouped(lists: dict[str, list[Any]], together: Any) -> list[Axis]:
    """Return an axis for each swept key. Keys that move `together` share the axis of the first."""
    is_flat = isinstance(together, list | tuple) and all(isinstance(key, str) for key in together)
    groups = [together] if is_flat else together
    if not isinstance(groups, list | tuple) or not all(isinstance(g, list | tuple) for g in groups):
        raise StudyError("must be a list of swept keys, or a list of such lists", ("together",))
    followers: dict[str, list[str]] = {key: [key] for key in lists}
    for group in groups:
        keys = [dotted(key_path(key)) for key in group]
        for key in keys:
            if followers.get(key) != [key] or keys.count(key) > 1:
                advice = "name it once" if key in lists else nearest(key, list(lists))
                raise StudyError(f"cannot take {shown(key)}; {advice}", ("together",))
            if len(lists[key]) != len(lists[keys[0]]):
                raise StudyError(f"moves with {keys[0]}; give both as many values", (key,))
        for key in keys[1:]:
            followers[keys[0]] += followers.pop(key)
    return [Axis(key, lists[key], {k: lists[k] for k in own}) for key, own in followers.items()]


def _check_keys(paths: list[KeyPath]) -> None:
    """Refuse a sweep of no keys, of `kind` or `sweep`, or of two keys that overlap."""
    if not paths:
        raise StudyError("has no key to sweep; add one")
    for index, path in enumerate(paths):
        if path[0] in ("kind", "sweep"):
            raise StudyError("cannot be swept; use a study for each", (dotted(path),))
        for other in paths[:index]:
            if overlap(path, other):
                raise StudyError(f"is also set by {dotted(other)}; keep one", (dotted(path),))
