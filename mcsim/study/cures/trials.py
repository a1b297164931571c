"""Run changed copies of a study, roughly or in full, and never the same one twice."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.engine.memo import digest
from mcsim.engine.workers import Workers
from mcsim.study.cures.glance import glance
from mcsim.study.cures.parts import at_places, cases_at, only_links
from mcsim.study.cures.reading import Reading, Spot, reading_of
from mcsim.study.kinds import build, compute_result
from mcsim.study.links.study import LinksStudy, links_of
from mcsim.study.overrides import changed
from mcsim.study.unjudged import unjudged

_ROUGH_DB, _ROUGH_SAMPLES, _MOST_ROUGH_SAMPLES = 0.5, 2**16, 2**19

Changes = Mapping[str, Any]


class Trials:
    """Runs a study with changes, in four ways that are ever slower and surer.

    `whole` is a full run. `part` has the study's own precision, but only the links or places that
    have been the worst so far. `rough` is the same at a low precision, and `screen` is
    `rough` unless a `glance` shows a failure. Every reading is saved in the workers' checkpoint,
    and `on_run` is called after each.
    """

    def __init__(
        self, study: Study, present: Reading, workers: Workers, on_run: Callable[[], None]
    ) -> None:
        self.study, self.present, self._workers, self._on_run = study, present, workers, on_run
        self._readings: dict[str, Reading] = {}
        self._spots: list[Spot] = []
        self._rough = _roughly(study)
        self.widen(present)

    @property
    def is_partial(self) -> bool:
        """Whether `part` and `rough` leave out some links or places."""
        if isinstance(self.study, LinksStudy):
            return 0 < len(self._spots) < len(links_of(self.study))
        return bool(self._spots)

    def widen(self, reading: Reading) -> bool:
        """Add a full run's worst spots to those of `part`, and return whether any was new."""
        new = [each for each in reading.spots if each not in self._spots]
        self._spots += new
        return bool(new)

    def whole(self, changes: Changes) -> Reading:
        return self._read(changes, [])

    def part(self, changes: Changes) -> Reading:
        return self._read(changes, self._spots if self.is_partial else [])

    def rough(self, changes: Changes) -> Reading:
        return self.part({**changes, **self._rough})

    def screen(self, changes: Changes) -> Reading:
        """Screen a change of angle, which only sharing studies and examinations have."""
        if not getattr(self.study, "time", None):
            seen = self._read(changes, self._spots, is_glance=True)
            if seen.verdict == "fail":
                return seen
        return self.rough(changes)

    def _read(self, changes: Changes, spots: list[Spot], *, is_glance: bool = False) -> Reading:
        name = f"cure {digest(repr(changes), repr(spots))} {is_glance}"
        if name not in self._readings:
            kept = self._workers.resumed(name, list[Reading]())
            self._readings[name] = (
                kept[0] if kept else self._run(changes, spots, is_glance=is_glance)
            )
            self._workers.keep(name, [self._readings[name]])
            self._on_run()
        return self._readings[name]

    def _run(self, changes: Changes, spots: list[Spot], *, is_glance: bool) -> Reading:
        # The checkpoint's unfinished work belongs to the study as it was given.
        workers = replace(self._workers, checkpoint=None)
        if spots and isinstance(self.study, LinksStudy):
            changes, spots = {**changes, **only_links(self.study, spots)}, []
        study = build(changed(self.study, changes))
        if is_glance:
            return glance(cases_at(study, spots), study.run, workers)
        if spots:
            return reading_of(at_places(study, spots, workers))
        result, warnings = compute_result(study, workers)
        if problem := unjudged(result, " after the change"):
            raise StudyError(problem)
        return reading_of(result)._replace(warnings=tuple(warnings))


def _roughly(study: Study) -> dict[str, Any]:
    """Return the changes to `[run]` that make a study quick, or none if there are none."""
    run = study.run
    # The other kinds are quick as they are, and a run through time takes all its steps.
    if study.kind not in ("sharing", "epfd") or getattr(study, "time", None):
        return {}
    changes: dict[str, Any] = (
        {"run.precision_db": _ROUGH_DB} if run.precision_db < _ROUGH_DB else {}
    )
    if run.samples and run.samples > _ROUGH_SAMPLES:
        changes["run.samples"] = _ROUGH_SAMPLES
    elif not run.samples and (run.max_samples or _MOST_ROUGH_SAMPLES + 1) > _MOST_ROUGH_SAMPLES:
        changes["run.max_samples"] = _MOST_ROUGH_SAMPLES
    return changes
