"""A sweep's points, all checked before any runs."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

from mcsim.analyses.study import Study
from mcsim.base.errors import KeyPath, StudyError, under
from mcsim.base.keys import Keys
from mcsim.base.labels import labels_of
from mcsim.engine.workers import Workers
from mcsim.study.kinds import build
from mcsim.study.overrides import changed, key_path
from mcsim.study.sweep import stored
from mcsim.study.sweep.axes import axes_of

if TYPE_CHECKING:
    import xarray as xr


class Sweep:
    """A study, or its keys, at every point of a grid. `sweep` has the keys of a `[sweep]` table."""

    def __init__(self, study: Study | Mapping[str, Any], sweep: Mapping[str, Any]) -> None:
        with under("sweep"):
            self._axes = axes_of(sweep)
        points: list[Study] = []
        for index, changes in enumerate(self._changes()):
            try:
                points.append(build(changed(study, changes)))
            except StudyError as error:
                raise StudyError(f"{error.problem} (at {self._place(index)})", error.key) from None
            if index == 0:
                study = _with_built(study, points[0], self._paths)
        self._points = tuple(points)

    @classmethod
    def _restored(cls, first: Mapping[str, Any], record: Any) -> "Sweep":
        sweep = cls.__new__(cls)
        sweep._axes, points = stored.restore(first, record)
        sweep._points = tuple(map(build, points))
        return sweep

    @property
    def points(self) -> tuple[Study, ...]:
        """The studies, with the last dimension changing fastest."""
        return self._points

    @property
    def _paths(self) -> list[KeyPath]:
        return [key_path(key) for axis in self._axes for key in axis.columns]

    def _changes(self) -> Iterator[dict[str, Any]]:
        for indices in product(*(range(len(axis.labels)) for axis in self._axes)):
            yield {
                key: values[index]
                for axis, index in zip(self._axes, indices, strict=True)
                for key, values in axis.columns.items()
                if values[index] is not None
            }

    def _place(self, point: int) -> str:
        parts: list[str] = []
        for name, labels in reversed(self._labels):
            point, index = divmod(point, len(labels))
            parts.insert(0, f"{name} = {labels[index]}")
        return ", ".join(parts)

    @cached_property
    def _labels(self) -> list[tuple[str, list[str]]]:
        return [(axis.name, labels_of(axis.labels)) for axis in self._axes]

    @cached_property
    def _json(self) -> str:
        return json.dumps(stored.record(self._axes, self._points), ensure_ascii=False)

    def _resolved(self) -> str:
        return self._json

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.study.sweep.running import run_points

        return run_points(self._axes, self._points, self._place, workers)


def points_of(study: Study | Sweep) -> tuple[Study, ...]:
    return study.points if isinstance(study, Sweep) else (study,)


def _with_built(keys: Any, built: Any, swept: list[KeyPath]) -> Any:
    """Tables that no swept key touches are taken as built, so that a file is read and held once."""
    if not isinstance(keys, Mapping) or not isinstance(built, Keys | dict) or () in swept:
        return keys
    parts, found = dict(built), dict(keys)
    for key in parts.keys() & found.keys():
        inner = [path[1:] for path in swept if path[0] == key]
        found[key] = _with_built(found[key], parts[key], inner) if inner else parts[key]
    return found
