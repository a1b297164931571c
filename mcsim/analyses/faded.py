"""A study's fade on its victim's path."""

from collections.abc import Mapping

from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.victim import Victim
from mcsim.base.errors import under
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.fading import Fading


def check_fade(fade: Fade | None, victim: Victim) -> None:
    if fade is not None:
        with under("fade"):
            fade._check(victim._path())


def fading(fade: Fade | None, victim: Victim) -> Fading:
    with under("fade"):
        return Fading() if fade is None else fade._on(victim._path())


def fade_warnings(fade: Fading, criteria: Mapping[str, list[Limit]]) -> list[str]:
    return fade.attenuation.warnings + [
        f"{name} {warning}"
        for name, limits in criteria.items()
        for limit in limits
        if isinstance(limit, OutageLimit)
        for warning in fade.out_of_range(limit.level_db, limit.fraction)
    ]
