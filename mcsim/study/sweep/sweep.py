"""A sweep's points, all checked before any runs."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from mcsim.analyses.study import Study, origins_of, resolved_json
from mcsim.base.errors import KeyPath, StudyError, under
from mcsim.base.keys import Keys
from mcsim.base.labels import labels_of
from mcsim.study.kinds import build
from mcsim.study.links.study import refuse_overridden
from mcsim.study.overrides import changed, key_path
from mcsim.study.sites.study import MapStudy
from mcsim.study.sweep import stored
from mcsim.study.sweep.advice import misplaced
from mcsim.study.sweep.axes import Axis, axes_of
from mcsim.wording.reading import Reading
from mcsim.wording.shown import as_html, as_text


@dataclass(frozen=True, eq=False)
class Grid:
    """A sweep's dimensions, and the study at each point. The last dimension changes fastest."""

    axes: Sequence[Axis]
    points: tuple[Study, ...] = ()

    @classmethod
    def of(cls, study: Study | Mapping[str, Any], sweep: Mapping[str, Any]) -> "Grid":
        """Build and check every point of a `[sweep]` table. An error names the point at fault."""
        with under("sweep"):
            grid = cls(axes_of(sweep, study))
        points: list[Study] = []
        for index, changes in enumerate(_changes(grid.axes)):
            try:
                points.append(build(changed(study, changes)))
            except StudyError as error:
                if isinstance(study, Study) and (clearer := misplaced(study, grid.paths, error)):
                    raise clearer from None
                raise StudyError(f"{error.problem} (at {grid.place(index)})", error.key) from None
            if isinstance(points[-1], MapStudy):
                problem = "cannot go with [map]; run one map for each value, or use [worst_case]"
                raise StudyError(problem, ("sweep",))
            if index == 0:
                study = _with_built(study, points[0], grid.paths)
        refuse_overridden(points, grid.paths)
        return replace(grid, points=tuple(points))

    @property
    def paths(self) -> list[KeyPath]:
        """The paths of the swept keys."""
        return [key_path(key) for axis in self.axes for key in axis.columns]

    @cached_property
    def resolved_json(self) -> str:
        """The sweep as the JSON that a result stores."""
        return json.dumps(stored.record(self.axes, self.points), ensure_ascii=False)

    def place(self, point: int) -> str:
        """Return the swept values at the point with that index, as "key = value, key = value"."""
        parts: list[str] = []
        for name, labels in reversed(self._labels):
            point, index = divmod(point, len(labels))
            parts.insert(0, f"{name} = {labels[index]}")
        return ", ".join(parts)

    @cached_property
    def _labels(self) -> list[tuple[str, list[str]]]:
        return [(axis.name, labels_of(axis.labels)) for axis in self.axes]


class Sweep:
    """A study repeated at every point of a grid of values, which `run` turns into one dataset.

    `study` is a study, or its keys as a mapping. `sweep` has the keys of a `[sweep]` table, such as
    `{"victim.frequency_ghz": [11, 12]}`, where the values may also be a `range` or an array. Every
    point is built and checked at once, and a fault at any of them raises `StudyError`.
    """

    def __init__(self, study: Study | Mapping[str, Any], sweep: Mapping[str, Any]) -> None:
        if isinstance(study, Sweep):
            problem = 'is a sweep already; load it with {"sweep": None} as overrides to sweep anew'
            raise StudyError(f"The study {problem}")
        if not isinstance(study, Study | Mapping):
            given = type(study).__name__
            raise TypeError(f"Sweep takes a study, not {given}; call load_study first")
        self._grid = Grid.of(study, sweep)

    @property
    def points(self) -> tuple[Study, ...]:
        """The study at each point of the grid, with the last dimension changing fastest."""
        return self._grid.points

    def __repr__(self) -> str:
        return as_text(self._reading())

    def _repr_html_(self) -> str:
        return as_html(self._reading())

    def _reading(self) -> Reading:
        return Reading(json.loads(self._grid.resolved_json), origins_of(self.points[0]))


class StoredSweep(Sweep):
    """A sweep read from a result, which stores the points but not the study they were made from."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid


def grid_of(sweep: Sweep) -> Grid:
    """Return a sweep's `Grid`, which is kept out of the public interface of `Sweep`."""
    return sweep._grid  # noqa: SLF001


def stored_json(study: Study | Sweep) -> str:
    """Return a study or a sweep as JSON that needs no other file."""
    return grid_of(study).resolved_json if isinstance(study, Sweep) else resolved_json(study)


def points_of(study: Study | Sweep) -> tuple[Study, ...]:
    """Return a sweep's points, or a single study as the only point."""
    return study.points if isinstance(study, Sweep) else (study,)


def _changes(axes: Sequence[Axis]) -> Iterator[dict[str, Any]]:
    """Yield each point's swept keys with their values."""
    for indices in product(*(range(len(axis.labels)) for axis in axes)):
        yield {
            key: values[index]
            for axis, index in zip(axes, indices, strict=True)
            for key, values in axis.columns.items()
            if values[index] is not None
        }


def _with_built(keys: Any, built: Any, swept: list[KeyPath]) -> Any:
    """Return `keys` with each table that no swept key touches replaced by its `built` object.

    The points then share those objects, so a file that they name is read and held only once.
    """
    if not isinstance(keys, Mapping) or not isinstance(built, Keys | dict) or () in swept:
        return keys
    parts, found = dict(built), dict(keys)
    if isinstance(built, Keys) and found.get("model") not in (None, parts.get("model")):
        return keys  # a grid is built into a table, whose keys are not its own
    for key in parts.keys() & found.keys():
        inner = [path[1:] for path in swept if path[0] == key]
        found[key] = _with_built(found[key], parts[key], inner) if inner else parts[key]
    if parts.get("file_warnings"):  # a list that is taken as built would lose them
        found["file_warnings"] = parts["file_warnings"]
    return found
