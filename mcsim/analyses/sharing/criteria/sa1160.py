"""The criteria of ITU-R SA.1160-2: a row of Table 1, or the levels that a link budget gives."""

import math
from functools import cache
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from mcsim.analyses.metsat.study import (
    TERMS,
    MetsatStudy,
    RowName,
    allowed_levels_dbw,
    budget_warnings,
    metsat_hops,
    noise_density_dbw_hz,
)
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    Scoped,
    check_criterion,
    criterion_warnings,
    limits_of,
    members_of,
    parts_on_hop,
    source_of,
)
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import TableOrFile
from mcsim.base.decibels import to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import exactly_one
from mcsim.base.shipped import shipped_study
from mcsim.files.nested_study import nested_study
from mcsim.files.toml import read_toml
from mcsim.itu import sa1160
from mcsim.link.victim import Victim, Way, hop_key, hop_of, noise_share_db, slant_path, ways_of
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import LevelLimit, Limit
from mcsim.radio.link import BOLTZMANN_J_K
from mcsim.radio.path import needed

_FINE_STEP_DB = 0.1
_Metsat = Annotated[MetsatStudy, nested_study("metsat", lambda keys: MetsatStudy(**keys))]


class _Levels(NamedTuple):
    """The permitted interference on one hop, in dBW in the reference `bandwidth_mhz`.

    `dbw` and `percents` each hold the long-term value and then the short-term one.
    """

    way: Way
    bandwidth_mhz: float
    dbw: tuple[float, float]
    percents: tuple[float, float]


class SA1160(Scoped):
    """The criteria of ITU-R SA.1160-2 for a meteorological or Earth-exploration link.

    They limit the interfering power at the output of the victim's antenna. The result has three
    margins: for the long term, for the short term, and for the line of Note 2 between them.
    """

    type: Literal["SA.1160"] = described(
        "The name that chooses this type in a study file.", default="SA.1160"
    )
    row: RowName | None = described(
        "The row of Table 1 of SA.1160 that gives the levels.", default=None
    )
    budget: TableOrFile[_Metsat | None] = described(
        "In place of `row`, a metsat study that derives the levels, by its file or in full.",
        default=None,
    )
    link: Way | None = described(
        "Which hop's levels to use, where the `budget` has two.", default=None
    )

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        exactly_one(self, "row", "budget")
        if (has_two := bool(self.budget and self.budget.uplink)) != (self.link is not None):
            problem = 'is missing; give "uplink" or "downlink"' if has_two else "has no use here"
            raise StudyError(f"{problem}: it chooses between a budget's two hops", ("link",))
        return self


def _levels(criterion: SA1160) -> _Levels:
    """Return the criterion's levels, from its link budget or from its row of Table 1."""
    if budget := criterion.budget:
        way = criterion.link or "downlink"
        percents = (budget.long_term_percent, budget.short_term_percent)
        return _Levels(way, budget.bandwidth_mhz, tuple(allowed_levels_dbw(budget, way)), percents)
    row = sa1160.TABLE_1[criterion.row or ""]
    percents = (sa1160.LONG_TERM_PERCENT, row.short_term_percent)
    return _Levels(row.way, row.bandwidth_mhz, row.levels_dbw, percents)


@members_of.register
def _sa1160_members(criterion: SA1160) -> dict[str, Criterion]:
    return {f"/{term}": _Term(whole=criterion, term=term) for term in (*TERMS, "between")}


@limits_of.register
def _sa1160_limits(criterion: SA1160, setting: Setting) -> list[Limit]:
    return [
        limit for member in members_of(criterion).values() for limit in limits_of(member, setting)
    ]


@source_of.register
def _sa1160_source(criterion: SA1160) -> str:
    return "ITU-R SA.1160-2, " + ("Table 1" if criterion.row else "from the link's budget")


@check_criterion.register
def _sa1160_check(criterion: SA1160, setting: Setting) -> list[Limit]:
    victim, (way, bandwidth_mhz, _, _) = setting.victim, _levels(criterion)
    if way not in ways_of(victim):
        raise StudyError(f"is for the {way}, and the victim has none; change one of them")
    has_band = any(
        isinstance(each, Network) and (each.bandwidth_mhz or each.carrier)
        for each in setting.interferers.values()
        if way_of(each, victim) == way
    )
    if has_band and (
        hop_of(victim, way).bandwidth_mhz != bandwidth_mhz or hop_of(victim, way).carrier
    ):
        raise StudyError(
            f"counts the power in {bandwidth_mhz:g} MHz; with an interferer that gives its own "
            f"band, set {hop_key(victim, way)}.bandwidth_mhz to that, and give no carrier"
        )
    if _lowest_deg(victim, way) < sa1160.LOWEST_ELEVATION_DEG:
        raise StudyError(
            f"applies from {sa1160.LOWEST_ELEVATION_DEG:g} degrees of elevation (Note 1), and "
            f"the victim goes down to {_lowest_deg(victim, way):.1f}; raise it"
        )
    return limits_of(criterion, setting)


@criterion_warnings.register
def _sa1160_warnings(criterion: SA1160, setting: Setting) -> list[str]:
    way = _levels(criterion).way
    hop, found = hop_of(setting.victim, way), []
    if criterion.budget:
        own = metsat_hops(criterion.budget)[way]
        found = [
            f"inherits a warning from its budget. {w}" for w in budget_warnings(criterion.budget)
        ]
        noise_dbw_hz = to_db(BOLTZMANN_J_K * (hop.noise_temperature_k or 0))
        if abs(excess_db := float(noise_density_dbw_hz(own) - noise_dbw_hz)) > 0.1:
            found.append(f"has a budget whose noise is {excess_db:+.1f} dB on the victim's.")
        low, high = 0.95 * own.frequency_ghz, 1.05 * own.frequency_ghz
    else:
        low, high = sa1160.TABLE_1[criterion.row or ""].band_ghz
    if not low <= (hop.frequency_ghz or low) <= high:
        found.append(f"is for {low:.4g} to {high:.4g} GHz, not {hop.frequency_ghz:g}.")
    return found


class _Term(Criterion):
    """One of the three members of an `SA1160` criterion: long-term, short-term or between."""

    whole: SA1160 = described("The criterion that this is a part of.")
    term: str = described("The name of the part.")


@limits_of.register
def _term_limits(criterion: _Term, setting: Setting) -> list[Limit]:
    """Return the member's levels in dBW as limits on I/N, against the noise of the whole link."""
    victim, (way, bandwidth_mhz, dbw, percents) = setting.victim, _levels(criterion.whole)
    hop = hop_of(victim, way)
    noise_k = needed(hop.noise_temperature_k, f"{hop_key(victim, way)}.noise_temperature_k")
    offset_db = noise_share_db(victim, way) - to_db(BOLTZMANN_J_K * noise_k * 1e6 * bandwidth_mhz)
    steps = max(math.ceil(abs(dbw[1] - dbw[0]) / _FINE_STEP_DB), 2)
    # Note 2's line is checked as a staircase just below it, so that no excess between the steps is
    # missed.
    line = np.linspace(*dbw, steps + 1)
    levels, times = np.minimum(line[:-1], line[1:]), np.geomspace(*percents, steps + 1)[1:]
    if criterion.term in TERMS:
        index = TERMS.index(criterion.term)
        levels, times = np.array([dbw[index]]), np.array([percents[index]])
    terms = Terms.shifted(f"interference in {bandwidth_mhz:g} MHz", "dBW", -float(offset_db))
    return [
        LevelLimit(
            float(level + offset_db),
            float(time) / 100,
            part,
            terms,
            remark=_remark(criterion, level, victim),
        )
        for part in parts_on_hop(criterion.whole, way, setting)
        for level, time in zip(levels, times, strict=True)
    ]


def _remark(criterion: _Term, level_dbw: float, victim: Victim) -> str:
    """Return the note on a level, which gives it as a pfd where that is possible (Note 3).

    For a level of Table 1, the note also gives what the Recommendation's own budget works out to.
    """
    way = _levels(criterion.whole).way
    hop, asides = hop_of(victim, way), []
    if hop.antenna and hop.frequency_ghz:
        (gain_dbi,) = hop.antenna.off_axis_gain_dbi(np.zeros(1), hop.frequency_ghz)
        pfd = sa1160.pfd_dbw_m2(level_dbw, gain_dbi, hop.frequency_ghz)
        asides.append(f"The limit is a pfd of {pfd:.1f} dB(W/m^2) in the main beam.")
    if criterion.whole.row and criterion.term in TERMS:
        derived_dbw = _derived_dbw(criterion.whole.row)[TERMS.index(criterion.term)]
        asides.append(f"The text's own budget gives {derived_dbw:.1f} dBW.")
    return " ".join(asides)


@cache
def _derived_dbw(name: str) -> tuple[float, ...]:
    """Return the long-term and short-term levels that the budget behind a row of Table 1 gives."""
    row = sa1160.TABLE_1[name]
    return tuple(allowed_levels_dbw(MetsatStudy(**read_toml(shipped_study(row.study))), row.way))


def _lowest_deg(victim: Victim, way: Way) -> float:
    """Return the lowest elevation at which the hop works, or 90 if the study does not say."""
    if victim.tracking:
        return victim.tracking.min_elevation_deg
    elevation_deg = slant_path(victim, way).elevation_deg
    return 90.0 if elevation_deg is None else elevation_deg
