"""The keys of a study that derives criteria, and the levels that they give."""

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
# A budget's loss may be rounded, or be for the edge of the band.
_ROUNDED_DB = 0.5


class MetsatHop(Keys):
    """One hop's link budget. `gain_dbi` and `g_over_t_db_k` are those of its receiver.

    `excess_loss_db` is added to `loss_db` in the short term. On an uplink it lowers the downlink's
    carrier too. `row` names a row of Table 1 to compare with.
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
    """In the long and the short term, with this hop's own excess loss alone."""
    clear = cn0_dbhz(hop.eirp_dbw, hop.loss_db, hop.g_over_t_db_k)
    return np.array([clear, clear - hop.excess_loss_db])


def _least_loss_db(hop: MetsatHop) -> float:
    """The free-space loss on the shortest path to the GSO."""
    return float(free_space_db(GSO_RADIUS_KM - EARTH_RADIUS_KM, hop.frequency_ghz))


def noise_density_dbw_hz(hop: MetsatHop) -> float:
    return float(to_db(BOLTZMANN_J_K)) + hop.gain_dbi - hop.g_over_t_db_k


class MetsatStudy(Study):
    """Direct readout; or, with `uplink`, a link through a transponder of fixed gain."""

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
        "The share p of the interference that comes through the satellite, which is 0.5 by "
        "default.",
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
        "The margin that stands in for any smaller one.", default=sa1160.LEAST_MARGIN_DB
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
    up: dict[Way, MetsatHop] = {"uplink": study.uplink} if study.uplink else {}
    return {**up, "downlink": study.downlink}


def hop_cn0_dbhz(study: MetsatStudy) -> dict[Way, Floats]:
    """Each hop's C/N0 in the long and the short term.

    The transponder's gain is fixed (Annex 1, section 2), so the carrier leaves the satellite
    weaker by whatever it lost on the way up.
    """
    if study.uplink is None:
        return {"downlink": _cn0_dbhz(study.downlink)}
    passed_on_db = np.array([0.0, study.uplink.excess_loss_db])
    return {"uplink": _cn0_dbhz(study.uplink), "downlink": _cn0_dbhz(study.downlink) - passed_on_db}


def link_cn0_dbhz(study: MetsatStudy) -> Floats:
    hops = hop_cn0_dbhz(study)
    return -power_sum_db(-hops["downlink"], -hops.get("uplink", np.inf))


def link_margins_db(study: MetsatStudy) -> Floats:
    return link_cn0_dbhz(study) - study.required_cn0_dbhz


def allowed_i_over_n_db(study: MetsatStudy, way: Way) -> Floats:
    q, least_db = [study.long_term_share, study.short_term_share], study.least_margin_db
    if study.uplink is None:
        return sa1160.direct_i_over_n_db(link_margins_db(study), q, least_db)
    hops = hop_cn0_dbhz(study)
    ratio_db, p = hops["uplink"] - hops["downlink"], study.uplink_share or 0.5
    both = sa1160.transponder_i_over_n_db(link_margins_db(study), q, ratio_db, p, least_db)
    return both[way == "downlink"]


def allowed_levels_dbw(study: MetsatStudy, way: Way) -> Floats:
    noise_dbw = noise_density_dbw_hz(metsat_hops(study)[way]) + to_db(1e6 * study.bandwidth_mhz)
    return np.asarray(noise_dbw + allowed_i_over_n_db(study, way))


def budget_warnings(study: MetsatStudy) -> list[str]:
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
    """How much more the text's formula lets into the uplink because the downlink fades.

    It can be positive only where the least margin stands in, or `short_term_share` is below 1.
    """
    if study.uplink is None:
        return 0.0
    unfaded = study.downlink.model_copy(update={"excess_loss_db": 0.0})
    clear = study.model_copy(update={"downlink": unfaded})
    return float(allowed_levels_dbw(study, "uplink")[1] - allowed_levels_dbw(clear, "uplink")[1])


def row_warnings(study: MetsatStudy) -> list[str]:
    """Table 1's levels are shown against the study's percentages, which may not be theirs."""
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
