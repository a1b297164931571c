"""Run a search for the worst case, and judge what it finds again with fresh samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from mcsim.analyses.sharing.study import judged_criteria
from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.margins.variables import variable
from mcsim.study.site_runs.coverage import coverage
from mcsim.study.site_runs.judging import first_failure, judge_places, spread
from mcsim.study.sites.keys import arc_of
from mcsim.study.sites.placing import fixed_warnings
from mcsim.study.sites.search import Search
from mcsim.study.sites.space import Place, gso_elevation, wrapped
from mcsim.study.sites.study import WorstCaseStudy, search_terrain

_INCOMPLETE = "Some places could not be judged, and one of them may be worse."
_IMPRECISE = (
    "The search met places whose margins were too imprecise to pass, and one of them may be worse; "
    "give the run more samples."
)


@dataclass
class _Judge:
    """Gives the search its margins, and remembers which places failed, and why.

    `doubted` has the criteria that, at some place, fell short of both the precision and a pass.
    """

    study: WorstCaseStudy
    workers: Workers
    moves_satellite: bool
    failures: dict[Place, str] = field(default_factory=dict)
    doubted: set[str] = field(default_factory=set)

    def __call__(self, places: Sequence[Place]) -> Floats:
        names = [name for _, name, _ in judged_criteria(self.study)]
        found, failures, _ = judge_places(
            self.study,
            places,
            self.workers,
            moves_satellite=self.moves_satellite,
            has_reasons=False,
        )
        self.failures |= {place: why for place, why in zip(places, failures, strict=True) if why}
        if found is None:
            return np.full((len(places), len(names)), np.nan)
        is_open = (found.verdict == "undecided") & ~found.precision_met
        self.doubted.update(found.criterion.values[is_open.any("site").values])
        return ranking_db(found.sel(criterion=names))

    @property
    def first_failure(self) -> str:
        places, failures = list(self.failures), list(self.failures.values())
        return first_failure(places, failures, has_gso=self.moves_satellite)


def ranking_db(result: xr.Dataset) -> Floats:
    """Return the margins by which places are compared: those of the method with the smaller error.

    Where the methods disagree the simulated margin counts, as it does for the verdict. Where
    neither has an estimate, the low end of the interval does.
    """
    analytic, simulated = np.moveaxis(result.margin_db.values, -1, 0)
    low, high = result.margin_low_db.values, result.margin_high_db.values
    with np.errstate(invalid="ignore"):
        is_closer = result.analytic_error_db.values <= (high - low) / 2
    chosen = np.where(is_closer & result.methods_agree.values, analytic, simulated)
    for fallback in (simulated, analytic, low):
        chosen = np.where(np.isnan(chosen), fallback, chosen)
    return np.asarray(chosen)


def fresh_seed(seed: int) -> int:
    """Return the seed of the second judgement, which is unrelated to those of the search."""
    return int(np.random.SeedSequence([seed, 1]).generate_state(1)[0])


def compute(study: WorstCaseStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Return each criterion's margins at its worst place, with the search's record and warnings.

    Raises `StudyError` if no place can be judged.
    """
    keys, terrain = study.worst_case, search_terrain(study)
    judge = _Judge(study, workers, moves_satellite=arc_of(keys) is not None)
    search = Search(terrain, judge, keys.resolution_deg, study.run.precision_db / 2, keys.peaks)
    worst = search.run()
    if not search.judged:
        problem = f"has no place that can be judged. {judge.first_failure}"
        raise StudyError(problem, ("worst_case", "region"))

    # The least of many noisy margins is too low on average, and a second sample of it is not.
    seed, places = fresh_seed(study.run.seed), list(dict.fromkeys(worst))
    again = study.model_copy(update={"run": study.run.model_copy(update={"seed": seed})})
    found, failures, warnings = judge_places(
        again, places, workers, moves_satellite=judge.moves_satellite
    )
    if found is None or any(failures):
        first = first_failure(places, failures, has_gso=judge.moves_satellite)
        raise StudyError(f"found a place that could not be judged again. {first}", ("worst_case",))
    result = _own_rows(found, [places.index(place) for place in worst])
    result = result.assign(_record(search, worst, has_gso=terrain.space.arc is not None))
    arc = terrain.space.arc
    is_relative = bool(terrain.space.is_symmetric and arc and arc[0] < arc[1])
    words = coverage(study, search, len(judge.failures), seed)
    result = result.assign(
        samples=variable((), np.int64(found.samples.sum()), "1", "samples at the worst places"),
        fresh_seed=variable((), np.int64(seed), "1", "seed of the samples at the worst places"),
        places_judged=variable((), search.judged, "1", "places judged"),
        places_failed=variable((), len(judge.failures), "1", "places that could not be judged"),
        search_is_relative=variable((), is_relative, "1", "only relative longitude was searched"),
        search_coverage=variable((), "\n".join(words), "1", "what the search covered"),
    )
    result = _without_passes(result, judge.doubted, _IMPRECISE)
    if judge.failures:
        result = _without_passes(result, set(result.criterion.values), _INCOMPLETE)
        count = len(judge.failures)
        warnings.append(f"{count:,} place(s) could not be judged. {judge.first_failure}")
    return result, [*fixed_warnings(study), *warnings]


def _own_rows(found: xr.Dataset, rows: list[int]) -> xr.Dataset:
    """Return each criterion's result at its own place, which is that entry of `rows`."""
    found = spread(found.drop_vars(["site_warnings", "samples"]), xr.Variable("site", rows))
    own = xr.Variable("criterion", range(len(rows)))
    return found.isel(site=own, criterion=own)


def _record(search: Search, worst: list[Place], *, has_gso: bool) -> dict[str, xr.Variable]:
    """Return the variables that say where the worst places are, and which others were tried."""
    tried = sorted(search.margins)
    record = {}
    for stem, dim, places in (("worst", "criterion", worst), ("place", "place", tried)):
        north = np.array([place.latitude for place in places])
        east = np.array([wrapped(place.longitude) for place in places])
        gso = np.array([wrapped(place.gso) if has_gso else math.nan for place in places])
        for name, values, units in (
            ("latitude", north, "degrees_north"),
            ("longitude", east, "degrees_east"),
            ("gso_longitude", gso, "degrees_east"),
            ("elevation", gso_elevation(north, gso - east), "degrees"),
        ):
            meaning = f"{name.replace('gso_', 'GSO ')} of the {'worst ' * (stem == 'worst')}place"
            record[f"{stem}_{name}_deg"] = variable(dim, values, units, meaning)
    least = [search.margins[place][index] for index, place in enumerate(worst)]
    margins = [search.margins[place] for place in tried]
    return record | {
        "search_margin_db": variable("criterion", least, "dB", "least margin in the search"),
        "place_margin_db": variable(("place", "criterion"), margins, "dB", "margin in the search"),
    }


def _without_passes(result: xr.Dataset, criteria: set[str], why: str) -> xr.Dataset:
    """Return the result with each pass among `criteria` made undecided, and `why` in its note."""
    passes = (result.verdict.values == "pass") & np.isin(result.criterion.values, list(criteria))
    verdicts = np.where(passes, "undecided", result.verdict.values)
    notes = [
        f"{note} {why}".strip() if has_passed else str(note)
        for note, has_passed in zip(result.note.values, passes, strict=True)
    ]
    return result.assign(
        verdict=result.verdict.copy(data=verdicts), note=result.note.copy(data=np.array(notes))
    )
