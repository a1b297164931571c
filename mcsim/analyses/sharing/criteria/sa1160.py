"""The criteria of ITU-R SA.1160: a row of Table 1, or those that a link budget gives."""

import math
from functools import cache
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from mcsim.analyses.margins.limits import LevelLimit, Limit
from mcsim.analyses.metsat.study import TERMS, MetsatStudy, RowName
from mcsim.analyses.sharing.criteria.criterion import Criterion, Scoped
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.victim import Victim, Way
from mcsim.base.accepted import TableOrFile
from mcsim.base.decibels import to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import exactly_one
from mcsim.base.nested import nested_study
from mcsim.base.shipped import shipped_study
from mcsim.base.toml import read_toml
from mcsim.itu import sa1160
from mcsim.radio.link import BOLTZMANN_J_K
from mcsim.radio.path import needed

_FINE_STEP_DB = 0.1
_Metsat = Annotated[MetsatStudy, nested_study("metsat", lambda keys: MetsatStudy(**keys))]


class _Levels(NamedTuple):
    """The long term, then the short."""

    way: Way
    bandwidth_mhz: float
    dbw: tuple[float, float]
    percents: tuple[float, float]


class SA1160(Scoped):
    """Gives a margin for the long term, the short term, and Note 2's line between them."""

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

    @property
    def _levels(self) -> _Levels:
        if budget := self.budget:
            way = self.link or "downlink"
            percents = (budget.long_term_percent, budget.short_term_percent)
            return _Levels(way, budget.bandwidth_mhz, tuple(budget._levels_dbw(way)), percents)
        row = sa1160.TABLE_1[self.row or ""]
        percents = (sa1160.LONG_TERM_PERCENT, row.short_term_percent)
        return _Levels(row.way, row.bandwidth_mhz, row.levels_dbw, percents)

    def _members(self) -> dict[str, Criterion]:
        return {f"/{term}": _Term(whole=self, term=term) for term in (*TERMS, "between")}

    def _limits(self, setting: Setting) -> list[Limit]:
        return [limit for member in self._members().values() for limit in member._limits(setting)]

    def _check(self, setting: Setting) -> list[Limit]:
        victim, (way, bandwidth_mhz, _, _) = setting.victim, self._levels
        if way not in victim._ways:
            raise StudyError(f"is for the {way}, and the victim has none; change one of them")
        has_band = any(
            isinstance(each, Network) and (each.bandwidth_mhz or each.carrier)
            for each in setting.interferers.values()
            if each._way(victim) == way
        )
        if has_band and (
            victim._hop(way).bandwidth_mhz != bandwidth_mhz or victim._hop(way).carrier
        ):
            raise StudyError(
                f"counts the power in {bandwidth_mhz:g} MHz; with an interferer that gives its own "
                f"band, set {victim._key(way)}.bandwidth_mhz to that, and give no carrier"
            )
        if _lowest_deg(victim, way) < sa1160.LOWEST_ELEVATION_DEG:
            raise StudyError(
                f"applies from {sa1160.LOWEST_ELEVATION_DEG:g} degrees of elevation (Note 1), and "
                f"the victim goes down to {_lowest_deg(victim, way):.1f}; raise it"
            )
        return self._limits(setting)

    def _warnings(self, setting: Setting) -> list[str]:
        way = self._levels.way
        hop, found = setting.victim._hop(way), []
        if self.budget:
            own = self.budget._hops[way]
            found = [f"inherits a warning from its budget. {w}" for w in self.budget._warnings()]
            noise_dbw_hz = to_db(BOLTZMANN_J_K * (hop.noise_temperature_k or 0))
            if abs(excess_db := float(own._noise_dbw_hz - noise_dbw_hz)) > 0.1:
                found.append(f"has a budget whose noise is {excess_db:+.1f} dB on the victim's.")
            low, high = 0.95 * own.frequency_ghz, 1.05 * own.frequency_ghz
        else:
            low, high = sa1160.TABLE_1[self.row or ""].band_ghz
        if not low <= (hop.frequency_ghz or low) <= high:
            found.append(f"is for {low:.4g} to {high:.4g} GHz, not {hop.frequency_ghz:g}.")
        return found


class _Term(Criterion):
    whole: SA1160 = described("The criterion that this is a part of.")
    term: str = described("The name of the part.")

    def _limits(self, setting: Setting) -> list[Limit]:
        victim, (way, bandwidth_mhz, dbw, percents) = setting.victim, self.whole._levels
        hop = victim._hop(way)
        noise_k = needed(hop.noise_temperature_k, f"{victim._key(way)}.noise_temperature_k")
        offset_db = victim._share_db(way) - to_db(BOLTZMANN_J_K * noise_k * 1e6 * bandwidth_mhz)
        steps = max(math.ceil(abs(dbw[1] - dbw[0]) / _FINE_STEP_DB), 2)
        # A staircase just inside the line, so that nothing can slip through between its steps.
        line = np.linspace(*dbw, steps + 1)
        levels, times = np.minimum(line[:-1], line[1:]), np.geomspace(*percents, steps + 1)[1:]
        if self.term in TERMS:
            index = TERMS.index(self.term)
            levels, times = np.array([dbw[index]]), np.array([percents[index]])
        return [
            LevelLimit(
                float(level + offset_db), float(time) / 100, part, self._stated(level, victim)
            )
            for part in self.whole._parts_on(way, setting)
            for level, time in zip(levels, times, strict=True)
        ]

    def _stated(self, level_dbw: float, victim: Victim) -> str:
        way, bandwidth_mhz, _, _ = self.whole._levels
        hop, asides = victim._hop(way), []
        if hop.antenna and hop.frequency_ghz:
            (gain_dbi,) = hop.antenna.off_axis_gain_dbi(np.zeros(1), hop.frequency_ghz)
            pfd = sa1160.pfd_dbw_m2(level_dbw, gain_dbi, hop.frequency_ghz)
            asides.append(f"{pfd:.1f} dB(W/m^2) in the main beam")
        if self.whole.row and self.term in TERMS:
            derived_dbw = _derived_dbw(self.whole.row)[TERMS.index(self.term)]
            asides.append(f"the text's own budget gives {derived_dbw:.1f} dBW")
        aside = f" ({'; '.join(asides)})" if asides else ""
        return f"{level_dbw:.1f} dBW in {bandwidth_mhz:g} MHz{aside}"


@cache
def _derived_dbw(name: str) -> tuple[float, ...]:
    row = sa1160.TABLE_1[name]
    return tuple(MetsatStudy(**read_toml(shipped_study(row.study)))._levels_dbw(row.way))


def _lowest_deg(victim: Victim, way: Way) -> float:
    if victim.tracking:
        return victim.tracking.min_elevation_deg
    elevation_deg = victim._path(way).elevation_deg
    return 90.0 if elevation_deg is None else elevation_deg
