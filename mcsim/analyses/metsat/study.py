"""The keys of a study that derives the criteria of SA.1160-2, and the levels that they give.

The arrays here have two values, in the order of `TERMS`: the long term and then the short term.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.arrays import Floats
from mcsim.base.decibels import power_sum_db, to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Keys, Number, Percent
from mcsim.engine.settings import allow_only
from mcsim.itu import sa1160
from mcsim.link.victim import Bandwidth, Frequency, Way
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM
from mcsim.probability.distribution import TIE_DB
from mcsim.radio.link import BOLTZMANN_J_K, cn0_dbhz, free_space_db

TERMS = ("long-term", "short-term")
RowName = Literal[
    "readout-1.7",
    "dissemination-low-gain",
    "dissemination-high-gain",
    "uplink-high-resolution",
    "uplink-wefax",
    "readout-26",
]
_Loss = Annotated[Number, Field(ge=0, le=400)]
_Q = Annotated[Number, Field(gt=0, le=1)]
# A budget's loss may be this far below free space without a warning, since it may be rounded, or
# be for the edge of the band.
_ROUNDED_DB = 0.5


class MetsatHop(Keys):
    """The link budget of one hop, up or down, of a `MetsatStudy`.

    The transponder's gain is fixed, so an uplink's `excess_loss_db` weakens the downlink's carrier
    too. An excess loss does not raise the noise.
    """

    frequency_ghz: Frequency = described("The hop's frequency.")
    eirp_dbw: Decibels = described("The wanted carrier's e.i.r.p.")
    loss_db: _Loss = described("The whole loss on the path in clear sky.")
    excess_loss_db: _Loss = described(
        "The further loss in the short term, such as a fade.", default=0.0
    )
    g_over_t_db_k: Decibels = described("The receiver's figure of merit, G/T.")
    gain_dbi: Decibels = described("The gain of the receiving antenna.")
    row: RowName | None = described(
        "A row of Table 1 of SA.1160 to compare the result with.", default=None
    )


def _cn0_dbhz(hop: MetsatHop) -> Floats:
    """Return a hop's C/N0 in the long and the short term, ignoring any fade of the other hop."""
    clear = cn0_dbhz(hop.eirp_dbw, hop.loss_db, hop.g_over_t_db_k)
    return np.array([clear, clear - hop.excess_loss_db])


def _least_loss_db(hop: MetsatHop) -> float:
    """Return the free-space loss to a GSO satellite overhead, at the hop's frequency."""
    return float(free_space_db(GSO_RADIUS_KM - EARTH_RADIUS_KM, hop.frequency_ghz))


def noise_density_dbw_hz(hop: MetsatHop) -> float:
    """Return the noise density k T of a hop's receiver, with T found from its gain and G/T."""
    return float(to_db(BOLTZMANN_J_K)) + hop.gain_dbi - hop.g_over_t_db_k


class MetsatStudy(Study):
    """A study that derives the permissible interference from a link budget, by ITU-R SA.1160-2.

    The link is that of a GSO meteorological or Earth-exploration satellite: a direct readout or,
    with `uplink`, a link through a transponder of fixed gain. The result has a long-term and a
    short-term level for each hop. Nothing is simulated.
    """

    kind: Literal["metsat"] = described(
        "The name that chooses this kind of study in a file.", default="metsat"
    )
    bandwidth_mhz: Bandwidth = described("The reference bandwidth in which the levels are stated.")
    required_cn0_dbhz: Decibels = described("The C/N0 that the link needs.")
    downlink: Table[MetsatHop] = described("The budget of the downlink.")
    uplink: Table[MetsatHop | None] = described(
        "The budget of the uplink, for a link through a transponder.", default=None
    )
    uplink_share: Annotated[Number, Field(gt=0, lt=1)] | None = described(
        "The share p of the permitted interference that enters on the uplink and comes through "
        "the satellite, which is 0.5 by default.",
        default=None,
    )
    long_term_share: _Q = described(
        "The share q of the link's margin in dB that interference may use in the long term.",
        default=1 / 3,
    )
    short_term_share: _Q = described(
        "The share q of the link's margin in dB that interference may use in the short term.",
        default=1.0,
    )
    least_margin_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "The least margin that the derivation assumes. If the link's own margin is smaller, this "
        "one is used instead.",
        default=sa1160.LEAST_MARGIN_DB,
    )
    long_term_percent: Percent = described(
        "The time for which the long-term level may be exceeded.", default=sa1160.LONG_TERM_PERCENT
    )
    short_term_percent: Percent = described(
        "The time for which the short-term level may be exceeded."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        allow_only(self.run)
        if self.uplink_share and not self.uplink:
            raise StudyError("goes with [uplink] only; remove it", ("uplink_share",))
        if self.short_term_percent >= self.long_term_percent:
            problem = f"must be below long_term_percent ({self.long_term_percent:g})"
            raise StudyError(problem, ("short_term_percent",))
        if max(link_margins_db(self).min(), self.least_margin_db) <= 0:
            raise StudyError("leaves no margin to share; lower it", ("required_cn0_dbhz",))
        for way, hop in metsat_hops(self).items():
            row = hop.row and sa1160.TABLE_1[hop.row]
            if row and (row.way, row.bandwidth_mhz) != (way, self.bandwidth_mhz):
                problem = f"is for the {row.way} in {row.bandwidth_mhz:g} MHz; name another"
                raise StudyError(problem, (way, "row"))
            if row and not row.band_ghz[0] <= hop.frequency_ghz <= row.band_ghz[1]:
                problem = "is for {:g} to {:g} GHz; name another, or none".format(*row.band_ghz)
                raise StudyError(problem, (way, "row"))
        return self


def metsat_hops(study: MetsatStudy) -> dict[Way, MetsatHop]:
    """Return the study's hops by direction, with the uplink first if there is one."""
    up: dict[Way, MetsatHop] = {"uplink": study.uplink} if study.uplink else {}
    return {**up, "downlink": study.downlink}


def hop_cn0_dbhz(study: MetsatStudy) -> dict[Way, Floats]:
    """Return each hop's C/N0 in the long and the short term, by direction.

    The transponder's gain is fixed (SA.1160-2, Annex 1, section 2), so the carrier leaves the
    satellite weaker by whatever it lost on the way up.
    """
    if study.uplink is None:
        return {"downlink": _cn0_dbhz(study.downlink)}
    passed_on_db = np.array([0.0, study.uplink.excess_loss_db])
    return {"uplink": _cn0_dbhz(study.uplink), "downlink": _cn0_dbhz(study.downlink) - passed_on_db}


def link_cn0_dbhz(study: MetsatStudy) -> Floats:
    """Return the end-to-end C/N0 in the long and the short term, with the noise of every hop."""
    hops = hop_cn0_dbhz(study)
    return -power_sum_db(-hops["downlink"], -hops.get("uplink", np.inf))


def link_margins_db(study: MetsatStudy) -> Floats:
    """Return the link's C/N0 less the required one, in the long and the short term."""
    return link_cn0_dbhz(study) - study.required_cn0_dbhz


def allowed_i_over_n_db(study: MetsatStudy, way: Way) -> Floats:
    """Return a hop's permissible I/N, against its own noise, in the long and the short term.

    A margin below `least_margin_db` is raised to that.
    """
    q, least_db = [study.long_term_share, study.short_term_share], study.least_margin_db
    if study.uplink is None:
        return sa1160.direct_i_over_n_db(link_margins_db(study), q, least_db)
    hops = hop_cn0_dbhz(study)
    ratio_db, p = hops["uplink"] - hops["downlink"], study.uplink_share or 0.5
    both = sa1160.transponder_i_over_n_db(link_margins_db(study), q, ratio_db, p, least_db)
    return both[way == "downlink"]


def allowed_levels_dbw(study: MetsatStudy, way: Way) -> Floats:
    """Return a hop's permissible interference in the long and the short term.

    The levels are powers in the reference bandwidth, at the output of the receiving antenna.
    """
    noise_dbw = noise_density_dbw_hz(metsat_hops(study)[way]) + to_db(1e6 * study.bandwidth_mhz)
    return np.asarray(noise_dbw + allowed_i_over_n_db(study, way))


def budget_warnings(study: MetsatStudy) -> list[str]:
    """Return warnings about a link budget whose derived levels could mislead."""
    found = []
    if (margin_db := link_margins_db(study).min()) < study.least_margin_db - TIE_DB:
        found.append(
            f"The link's margin of {margin_db:.2f} dB is below least_margin_db, which is used "
            "instead; interference at these levels may break the link."
        )
    for way, hop in metsat_hops(study).items():
        if hop.loss_db < _least_loss_db(hop) - _ROUNDED_DB:
            found.append(
                f"The {way}'s loss_db of {hop.loss_db:g} is below the {_least_loss_db(hop):.1f} "
                f"dB of free space to a GSO satellite overhead at {hop.frequency_ghz:g} GHz; "
                "too small a loss makes the levels too high."
            )
        long_dbw, short_dbw = allowed_levels_dbw(study, way)
        if short_dbw < long_dbw - TIE_DB:
            found.append(
                f"The short-term level is below the long-term one on the {way}, by "
                f"{long_dbw - short_dbw:.2f} dB, so the long-term one never binds."
            )
    if (rise_db := _uplink_rise_db(study)) > 0.005:
        found.append(
            f"The downlink's excess loss raises the uplink's short-term level by {rise_db:.2f} "
            "dB, as it weakens that interference too; in clear sky the level costs more."
        )
    return found


def _uplink_rise_db(study: MetsatStudy) -> float:
    """Return by how much the downlink's excess loss raises the uplink's short-term level.

    The rise can be positive only where `least_margin_db` replaces the link's margin, or
    `short_term_share` is below 1. It is 0 for a link with no uplink.
    """
    if study.uplink is None:
        return 0.0
    unfaded = study.downlink.model_copy(update={"excess_loss_db": 0.0})
    clear = study.model_copy(update={"downlink": unfaded})
    return float(allowed_levels_dbw(study, "uplink")[1] - allowed_levels_dbw(clear, "uplink")[1])


def row_warnings(study: MetsatStudy) -> list[str]:
    """Return a warning for each hop whose row of Table 1 is for other percentages of time."""
    own, found = (study.long_term_percent, study.short_term_percent), []
    for way, hop in metsat_hops(study).items():
        if hop.row:
            long, short = sa1160.LONG_TERM_PERCENT, sa1160.TABLE_1[hop.row].short_term_percent
            if (long, short) != own:
                found.append(
                    f"Table 1's levels for the {way} hold at {long:g} and {short:g} % of the "
                    f"time, not at this study's {own[0]:g} and {own[1]:g} %."
                )
    return found
