"""Run a sharing study, analytically and by simulation, and gather its warnings."""

import xarray as xr

from mcsim.analyses.sharing.case import case_of
from mcsim.analyses.sharing.criteria.criterion import criterion_warnings
from mcsim.analyses.sharing.doubts import doubts
from mcsim.analyses.sharing.reasons import reasons_of
from mcsim.analyses.sharing.staging import Staging
from mcsim.analyses.sharing.study import SharingStudy, interferer_warnings, setting_of, staging_of
from mcsim.engine.workers import Workers
from mcsim.link.faded import fade_warnings, range_warnings
from mcsim.link.variables import budget_variables
from mcsim.link.victim import victim_warnings
from mcsim.margins.case import Case
from mcsim.margins.judge import judge_in_snapshots, judge_in_time
from mcsim.probability.law import Fixed
from mcsim.radio.fades.fade import follows_elevation
from mcsim.radio.fades.none import NoFade


def compute(study: SharingStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Run a sharing study, and return its result and its warnings.

    The orbits are stepped through time if the study has `[time]`, and sampled in snapshots if not.
    """
    staging = staging_of(study)
    return judged(study, staging, case_of(study, staging, workers.token), workers)


def judged(
    study: SharingStudy, staging: Staging, case: Case, workers: Workers, *, has_reasons: bool = True
) -> tuple[xr.Dataset, list[str]]:
    """Return the result and the warnings of a study whose staging and case are built."""
    if study.time is None:
        result, findings = judge_in_snapshots(case, study.run, workers)
    else:
        timeline = staging.timeline(case.scenes[0], study.time, study.run.seed)
        levels_db = study.time.event_i_over_n_db
        result, findings = judge_in_time(case, timeline, levels_db, study.run, workers)
    warnings = [*victim_warnings(study.victim), *interferer_warnings(study), *staging.warnings]
    warnings += fade_warnings(case.channel, case.criteria)
    warnings += range_warnings(study.victim, case.criteria)
    warnings += doubts(findings, setting_of(study), study.criteria)
    for name, criterion in study.criteria.items():
        warnings += [
            f"{name} {warning}" for warning in criterion_warnings(criterion, setting_of(study))
        ]
    fade = study.fade or NoFade()
    if study.victim.tracking and not follows_elevation(fade) and not isinstance(fade, NoFade):
        warnings.append(
            "The victim tracks, but its fade is the same at every elevation; "
            "reference_elevation_deg would scale it with the path."
        )
    if "event_count" in result and not all(isinstance(law, Fixed) for law in case.laws.values()):
        warnings.append("Events leave out distributions, which have no course in time.")
    reasons = reasons_of(study, findings, int(result.samples)) if has_reasons else {}
    return result.assign(budget_variables(study.victim) | reasons), warnings
