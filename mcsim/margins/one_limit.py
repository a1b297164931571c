"""Studies that have one limit on time beside margins that need no simulation."""

from collections.abc import Mapping, Sequence
from typing import Any

from mcsim.geometry.scene import Scene
from mcsim.margins.case import Case
from mcsim.margins.comparison import Terms
from mcsim.margins.curves import analytic_fraction
from mcsim.margins.findings import Findings
from mcsim.margins.limits import FixedLimit, LevelLimit, Limit
from mcsim.margins.one_hop import OneHop
from mcsim.margins.variables import time_variables
from mcsim.probability.law import Law
from mcsim.radio.fades.fading import Fading


def one_limit_case(
    fixed: Mapping[str, FixedLimit],
    name: str,
    level_db: float,
    fraction: float,
    terms: Terms,
    laws: dict[str, Law],
    scenes: Sequence[Scene] = (),
) -> Case:
    """Return a case whose sources together may exceed `level_db` for `fraction` of the time.

    That criterion is called `name`, and follows those of `fixed`, whose source it shares.
    It states its level in `terms`. Nothing fades.
    """
    emitters = [source for scene in scenes for source in scene.emitters]
    whole = tuple((source, 1) for source in (*emitters, *laws))
    criteria: dict[str, list[Limit]] = {key: [limit] for key, limit in fixed.items()}
    criteria[name] = [LevelLimit(level_db, fraction, whole, terms)]
    sources = {name: next(iter(fixed.values())).comparison.source}
    return Case(whole, OneHop([Fading()], whole), criteria, laws, list(scenes), sources=sources)


def time_over_limit(findings: Findings, prefix: str, long_name: str) -> dict[str, Any]:
    """Return variables for the percentage of time that a `one_limit_case` is above its level."""
    (limit,) = findings.case.limits
    analytic = analytic_fraction(findings.case, findings.analytic, limit)
    return time_variables(prefix, analytic, findings.simulated.fraction(limit), long_name)
