"""The two parts of a performance objective: a threshold of outage, and the time allowed."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Decibels, Keys, Number, Percent, Switch, exactly_one
from mcsim.itu.p841 import annual_percent
from mcsim.link.internal import with_internal_db, without_internal_db
from mcsim.link.victim import Victim, followed_system, link_cn_db
from mcsim.radio.ber_curve import Ber, cn_db_at_ber
from mcsim.radio.path import needed


class Threshold(Keys):
    """The point at which the link is in outage, given as a C/N, a BER or a loss of C/N."""

    cn_db: Decibels | None = described(
        "The threshold of an outage as a C/N, which needs the victim's `clear_sky_cn_db` or "
        "`budget`. Give this, `ber` or `degradation_db`.",
        default=None,
    )
    ber: Ber | None = described(
        "The threshold as a bit error ratio, which also needs `victim.ber_curve`.", default=None
    )
    degradation_db: Annotated[Number, Field(ge=0.001, le=200)] | None = described(
        "The threshold as a loss of C/N from clear sky, with any internal C/I counted as noise.",
        default=None,
    )

    @model_validator(mode="after")
    def _check_threshold(self) -> Self:
        exactly_one(self, "cn_db", "ber", "degradation_db")
        return self


def needed_cn_db(victim: Victim) -> float:
    """Return the link's C/N in clear sky in dB, or raise `StudyError` if the study gives none."""
    if (clear_db := link_cn_db(victim)) is None:
        raise StudyError("needs the link's C/N in clear sky; add victim.clear_sky_cn_db or budget")
    return clear_db


def check_steady_carrier(victim: Victim, instead: str = "") -> None:
    """Raise `StudyError` if the carrier follows the range. `instead` names another way out."""
    if followed_system(victim):
        raise StudyError(
            "needs one C/N in clear sky, but the carrier follows the range; "
            f"{instead and f'{instead}, or '}remove victim.budget.follows_range"
        )


def allowed_degradation_db(threshold: Threshold, victim: Victim) -> float:
    """Return how far C/N may fall from clear sky before an outage, in dB: z in ITU-R S.1323.

    A threshold given as a C/N or a BER needs the victim's clear-sky C/N, and a BER also needs a BER
    curve that covers it. Raises `StudyError` if one of these is missing, or unless the threshold
    lies below the clear-sky C/N by more than 0 and at most 200 dB.

    In all three forms the threshold counts the victim's internal interference as noise. The result
    does not: it is a loss of the C/N against the other noise.
    """
    if threshold.degradation_db is not None:
        with under("degradation_db"):
            check_steady_carrier(victim, "give the threshold as cn_db")
            if victim.internal_ci_db is None:
                return threshold.degradation_db
            seen_db = float(with_internal_db(needed_cn_db(victim), victim.internal_ci_db))
            return room_above_db(seen_db - threshold.degradation_db, victim)
    needed_cn_db(victim)
    with under("cn_db" if threshold.ber is None else "ber"):
        cn_db = threshold.cn_db or 0.0
        if threshold.ber is not None:
            cn_db = cn_db_at_ber(needed(victim.ber_curve, "victim.ber_curve"), threshold.ber)
        return room_above_db(cn_db, victim)


def room_above_db(cn_db: float, victim: Victim) -> float:
    """Return the loss of C/N from clear sky, in dB, at which the modem sees a ratio of `cn_db`.

    Raises `StudyError` unless that loss is more than 0 and at most 200 dB.
    """
    clear_db, internal_db = needed_cn_db(victim), victim.internal_ci_db
    if internal_db is not None and cn_db >= internal_db:
        raise StudyError(
            f"a C/N of {cn_db:g} dB must lie below victim.internal_ci_db ({internal_db:g}): no "
            "carrier is strong enough to reach it"
        )
    # Rounded so that 8.3 - 6.8 is exactly 1.5, since a fade may have a point mass there.
    level_db = round(clear_db - float(without_internal_db(cn_db, internal_db)), 9)
    if not 0 < level_db <= 200:
        source = "the budget's C/N" if victim.budget else "victim.clear_sky_cn_db"
        source += "" if internal_db is None else " with victim.internal_ci_db"
        raise StudyError(
            f"a C/N of {cn_db:g} dB must lie below {source} "
            f"({with_internal_db(clear_db, internal_db):g}), by up to 200 dB"
            + (": the link would fail in clear sky" if level_db <= 0 else "")
        )
    return level_db


class TimeAllowance(Keys):
    """The time for which a link may be in outage: at most 50 % of the year or the worst month."""

    percent: Percent = described("The time for which the link may be at or beyond the threshold.")
    worst_month: Switch = described(
        "Whether `percent` is of the worst month, and not of the average year. ITU-R P.841 then "
        "converts it.",
        default=False,
    )

    @model_validator(mode="after")
    def _check_percent(self) -> Self:
        if self.percent > 50:
            raise StudyError(
                f"is the time allowed in outage; for an availability of {self.percent:g} % "
                f"give {100 - self.percent:.6g}",
                ("percent",),
            )
        return self


def percent_of_year(allowance: TimeAllowance) -> float:
    """Return the allowance in percent of the average year, converting a worst month by P.841."""
    return annual_percent(allowance.percent) if allowance.worst_month else allowance.percent


def levels_db(objectives: Mapping[str, Threshold], victim: Victim) -> dict[str, float]:
    """Return the loss of C/N in dB that each of a study's `objectives` allows, by name."""
    levels = {}
    for name, objective in objectives.items():
        with under("objectives", name):
            levels[name] = allowed_degradation_db(objective, victim)
    return levels
