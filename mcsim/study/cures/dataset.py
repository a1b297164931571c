"""Seek every cure of a study's failure, and add them to its result."""

import math
import uuid
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from mcsim.analyses.study import Study
from mcsim.base.errors import dotted
from mcsim.engine.memo import forget
from mcsim.engine.workers import Workers
from mcsim.margins.variables import variable
from mcsim.study.cures.reading import Reading, new_warnings, reading_of
from mcsim.study.cures.remedies import POWER, Remedy, remedies_of
from mcsim.study.cures.search import Found, Search
from mcsim.study.cures.trials import Trials
from mcsim.study.cures.unserved import unserved_percent
from mcsim.study.kinds import build
from mcsim.study.overrides import changed
from mcsim.study.sweep.gather import failed
from mcsim.study.unjudged import unjudged

# Each variable's unit, its meaning, and its value where a remedy gives it none.
_VARIABLES: dict[str, tuple[str, str, float | str]] = {
    "remedy": ("1", "what is changed: power, avoidance or elevation", ""),
    "interferer": ("1", "whose key is changed, or empty for all together", ""),
    "key": ("1", "keys that are changed", ""),
    "unit": ("1", "unit of the remedy's values", ""),
    "present": ("cure_unit", "present value", math.nan),
    "value": ("cure_unit", "least changed value at which every criterion passes", math.nan),
    "step": ("cure_unit", "step in which the value is the least", math.nan),
    "furthest": ("cure_unit", "end of the range that was searched, if any was", math.nan),
    "closest": ("cure_unit", "value with the best margin, if there is no cure", math.nan),
    "margin_db": ("dB", "least margin of the confirming run, or else the best met", math.nan),
    "criterion": ("1", "criterion with that margin", ""),
    "verdict": ("1", "worst verdict of that run", ""),
    "settings": ("1", "arguments that make the change", ""),
    "present_unserved_percent": ("%", "time that its stations have no satellite now", math.nan),
    "unserved_percent": ("%", "time that its stations have no satellite if cured", math.nan),
    "note": ("1", "what to know about the remedy", ""),
}
_UNITS = {
    "pfd_dbw_m2_mhz": "dB(W/(m^2 MHz))",
    "eirp_dbw_mhz": "dB(W/MHz)",
    "eirp_dbw": "dBW",
    "eirp_dbm": "dBm",
}
# Progress counts on this many runs for each remedy.
_USUAL_RUNS = 10
# An interferer this far below every limit is as good as gone.
_FAINT_DB = 30
_Row = dict[str, Any]


def with_cures(
    study: Study, result: xr.Dataset, workers: Workers, say: Callable[[str], None] | None = None
) -> xr.Dataset:
    """Return a study's result with the `cure_*` variables. `say` is told of each search's start.

    An error in one remedy's search goes into its note. `KeyboardInterrupt` ends them all, and the
    result has the cures that were found by then.
    """
    rows: list[_Row] = []
    if unjudged(result):
        status = "not possible"
    elif reading_of(result).passes:
        status = "not needed"
    else:
        try:
            for row in _Curer(study, result, workers).rows(say):
                rows += [row]
            status = "complete"
        except KeyboardInterrupt:
            status = "interrupted"
        finally:
            forget()
    meaning = "complete, interrupted, not needed or not possible"
    result = result.assign(cure_status=variable((), status, "1", meaning))
    if not rows:
        return result
    return result.assign(
        {
            f"cure_{name}": variable("cure", [row.get(name, blank) for row in rows], unit, meaning)
            for name, (unit, meaning, blank) in _VARIABLES.items()
        }
    ).assign_coords(cure=variable("cure", [row["label"] for row in rows], "1", "remedy"))


class _Curer:
    """Searches along each of a study's remedies in turn, and reports progress as "cures"."""

    def __init__(self, study: Study, result: xr.Dataset, workers: Workers) -> None:
        self._study, self._result, self._remedies = study, result, remedies_of(study)
        self._progress, self._done, self._runs = workers.progress, 0, 0
        own = replace(workers, token=uuid.uuid4().hex, progress=lambda *_: self._report())
        self._trials = Trials(study, reading_of(result), own, self._count_run)
        # The interferers whose removal would be no cure, each with the run that shows it.
        self._blameless: dict[str, Found] = {}

    def rows(self, say: Callable[[str], None] | None) -> Iterator[_Row]:
        for index, remedy in enumerate(self._remedies):
            self._done, self._runs, row = index, 0, _described(remedy)
            if say:
                say(f"Seeking a cure, {index + 1} of {len(self._remedies)}: {row['label']}.")
            self._report()
            try:
                row |= self._outcome(remedy, moves_all=index == 0 and remedy.name == POWER)
            except Exception as error:  # one remedy must not cost the others, or the result
                row["note"] = f"A run stopped: {failed(error).failure.rstrip('.')}."
            yield row
        self._done, self._runs = len(self._remedies), 0
        self._report()

    def _outcome(self, remedy: Remedy, *, moves_all: bool) -> _Row:
        if bound := self._blameless.get(remedy.interferer):
            note = "An angle is not scanned if the study fails even without that interferer."
            return _of_run(bound) | {"note": note, "furthest": math.nan}
        if remedy.name != POWER and (beyond := _beyond_angles(self._result)):
            note = "An angle was not scanned, since a limit on pfd holds the masks themselves."
            return _of_run(Found(0, beyond, is_cure=False)) | {"note": note, "furthest": math.nan}
        found = Search(remedy, self._trials, moves_all=moves_all).run()
        reading, notes = found.reading, [remedy.remark]
        if found.is_cure:
            notes += [f"That run warns: {w}" for w in new_warnings(self._trials.present, reading)]
            row = {"value": remedy.value(found.steps), "settings": remedy.settings(found.steps)}
            row |= self._cost(remedy, found.steps) if remedy.name != POWER else {}
        else:
            row = {"closest": remedy.value(found.steps)}
            if reading.margin_db == -math.inf or reading.verdict == "undecided":
                notes.append(reading.note and f"{reading.criterion}: {reading.note}")
            elif remedy.name == POWER and self._is_gone(found.steps * remedy.step):
                self._blameless[remedy.interferer] = found
            if self._trials.is_partial:
                notes.append("A best margin may be that of the worst links or places alone.")
        return _of_run(found) | row | {"note": " ".join(filter(None, notes))}

    def _is_gone(self, by_db: float) -> bool:
        """Whether an interferer that is so much weaker plays no part in any verdict."""
        return by_db + self._trials.present.margin_db > _FAINT_DB

    def _cost(self, remedy: Remedy, steps: int) -> _Row:
        cured = build(changed(self._study, remedy.changes(steps)))
        return {
            f"{when}unserved_percent": unserved_percent(study, remedy.interferer, self._result)
            for when, study in (("present_", self._study), ("", cured))
        }

    def _count_run(self) -> None:
        self._runs += 1
        self._report()

    def _report(self) -> None:
        done = self._done * _USUAL_RUNS + min(self._runs, _USUAL_RUNS - 1)
        self._progress("cures", done, len(self._remedies) * _USUAL_RUNS)


def _described(remedy: Remedy) -> _Row:
    """Return what is known of a remedy before its search."""
    first = str(next(iter(remedy.starts))[-1]) if remedy.interferer else ""
    return {
        "label": f"{remedy.name} of {remedy.interferer}" if remedy.interferer else remedy.name,
        "remedy": remedy.name,
        "interferer": remedy.interferer,
        "key": ", ".join(map(dotted, remedy.starts)),
        "unit": _UNITS.get(first, "dB") if remedy.name == POWER else "degrees",
        "present": float(remedy.present),
        "step": remedy.step,
        "furthest": remedy.value(remedy.stops[-1]),
    }


def _beyond_angles(result: xr.Dataset) -> Reading | None:
    """Return the reading of an examination's limits on pfd, if they do not all pass."""
    if "pfd_arrival_deg" not in result:
        return None
    reading = reading_of(result.isel(criterion=result.worst_latitude_deg.isnull().values))
    return None if reading.passes else reading


def _of_run(found: Found) -> _Row:
    return {key: getattr(found.reading, key) for key in ("margin_db", "criterion", "verdict")}
