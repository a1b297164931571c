"""Run only the worst of a study's many links or places, which is enough to steer a search."""

from collections.abc import Sequence

import xarray as xr

from mcsim.analyses.epfd.dataset import judge_each
from mcsim.analyses.epfd.judging import case_at
from mcsim.analyses.epfd.pfd_limits import with_pfd_limits
from mcsim.analyses.epfd.study import EpfdStudy, plan_of
from mcsim.analyses.epfd.trial import Trial
from mcsim.analyses.sharing.case import case_of
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.geometry.epfd.place import Place as EpfdPlace
from mcsim.margins.case import Case
from mcsim.margins.verdicts import margin_variables
from mcsim.study.cures.reading import Spot
from mcsim.study.links.study import LinksStudy, links_of
from mcsim.study.site_runs.judging import first_failure, judge_places
from mcsim.study.sites.keys import arc_of
from mcsim.study.sites.placing import UnplacedStudy, study_at
from mcsim.study.sites.space import Place
from mcsim.study.sites.study import WorstCaseStudy


def only_links(study: LinksStudy, spots: Sequence[Spot]) -> dict[str, object]:
    """Return the change that leaves a table with just the links that `spots` name."""
    return {"links": {"rows": [link.row for link in links_of(study) if (link.name,) in spots]}}


def at_places(study: Study, spots: Sequence[Spot], workers: Workers) -> xr.Dataset:
    """Return the margins and verdicts of a map, a worst case or an examination at some places."""
    if isinstance(study, EpfdStudy):
        trials, systems, _ = plan_of(study)
        found = judge_each(study, workers, _tasks(trials, spots))
        # One limit may be judged at several places.
        margins = {f"{spots[k][0]}{' ' * k}": each.margin for k, each in enumerate(found)}
        result = margin_variables(margins, study.run.precision_db, "", 0)
        result = with_pfd_limits(result, systems) if study.pfd_limits else result
        return result.assign_coords(criterion=result.criterion.str.rstrip().values)
    assert isinstance(study, UnplacedStudy)
    places, moves = _places(study, spots)
    judged, failures, _ = judge_places(
        study, places, workers, moves_satellite=moves, has_reasons=False
    )
    if judged is None or any(failures):
        raise StudyError(first_failure(places, failures, has_gso=moves))
    return judged


def cases_at(study: Study, spots: Sequence[Spot]) -> list[Case]:
    """Return the case of each link of a study in snapshots, or of each place in `spots`."""
    if isinstance(study, EpfdStudy):
        return [case_at(*task) for task in _tasks(plan_of(study).trials, spots)]
    if isinstance(study, LinksStudy):
        return [case_of(link.study) for link in links_of(study)]
    if isinstance(study, UnplacedStudy):
        places, moves = _places(study, spots)
        return [case_of(study_at(study, place, moves_satellite=moves)) for place in places]
    assert isinstance(study, SharingStudy)
    return [case_of(study)]


def _tasks(trials: Sequence[Trial], spots: Sequence[Spot]) -> list[tuple[Trial, EpfdPlace]]:
    named = {trial.name: trial for trial in trials}
    return [(named[str(name)], EpfdPlace(*map(float, place))) for name, *place in spots]


def _places(study: UnplacedStudy, spots: Sequence[Spot]) -> tuple[list[Place], bool]:
    """Return the spots' places, and whether the victim's satellite moves with them."""
    moves = isinstance(study, WorstCaseStudy) and arc_of(study.worst_case) is not None
    return list(dict.fromkeys(Place(*map(float, spot[1:])) for spot in spots)), moves
