"""A mask on the equivalent power flux-density (epfd) of a downlink."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.sharing.criteria.criterion import (
    counted_parts,
    criterion_warnings,
    limits_of,
    source_of,
)
from mcsim.analyses.sharing.criteria.curve import filled_in, level_limits
from mcsim.analyses.sharing.criteria.mask import MaskPoints, mask_rows
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.network import Network, coupling_ratio
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Numbers, Table
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError, dotted
from mcsim.base.keys import Decibels, Number, check_same_length
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.itu import article22
from mcsim.link.victim import Victim
from mcsim.margins.comparison import OWN_SOURCE, Terms
from mcsim.margins.limits import Limit
from mcsim.probability.rows import exceedance_rows
from mcsim.probability.stretch import Point, Stretch
from mcsim.radio.antennas.s1428 import S1428Antenna
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import i_over_n_per_pfd
from mcsim.radio.path import needed


class EpfdMask(Tabled):
    """A table of epfd levels, each with the percentage of time for which it must not be exceeded.

    This is the form in which Article 22 of the Radio Regulations prints its limits.
    """

    _headings: ClassVar[Headings] = {
        "epfd_dbw_m2": ("epfd",),
        "not_exceeded_percent": (
            "percent not",
            "percentage of time during which epfd may not be exceeded",
        ),
    }

    epfd_dbw_m2: Numbers[Annotated[tuple[Decibels, ...], Field(max_length=200)]] = column(
        "The epfd of each row, in `bandwidth_khz`."
    )
    not_exceeded_percent: Numbers[tuple[Annotated[Number, Field(ge=0, le=100)], ...]] = column(
        "The share of the time for which each epfd must not be exceeded."
    )
    bandwidth_khz: Annotated[Number, Field(gt=0)] = described("The mask's reference bandwidth.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_same_length(
            "epfd_dbw_m2", self.epfd_dbw_m2, "not_exceeded_percent", self.not_exceeded_percent
        )
        mask_curve(self)
        return self


def mask_curve(mask: EpfdMask) -> tuple[Floats, Floats]:
    """Return the rising epfd levels, and the fraction of time for which each may be exceeded."""
    exceeded = [round(100 - percent, 10) for percent in mask.not_exceeded_percent]
    try:
        levels, fractions = exceedance_rows("epfd_dbw_m2", mask.epfd_dbw_m2, exceeded)
    except StudyError as error:
        if error.key != ("percent",):
            raise
        problem = "falls as the level rises; give the time that each level is not exceeded"
        raise StudyError(problem, ("not_exceeded_percent",)) from None
    return levels, fractions


class Epfd(MaskPoints):
    """The criterion that each network's epfd at a downlink's earth station keeps under a mask.

    The mask is by default Table 22-1A of the Radio Regulations, for the victim's dish, and is
    checked between its rows too. Only the victim's own site and pointing are examined, so this is
    not an examination by ITU-R S.1503; for that, see `EpfdStudy`.
    """

    type: Literal["epfd"] = described(
        "The name that chooses this type in a study file.", default="epfd"
    )
    mask: Table[EpfdMask | None] = described(
        "The limit on epfd. By default it is Table 22-1A of the Radio Regulations, for the "
        "victim's dish.",
        default=None,
    )


@limits_of.register
def _epfd_limits(criterion: Epfd, setting: Setting) -> list[Limit]:
    """Return the mask as limits on I/N, by the I/N that a unit pfd gives at the antenna's peak."""
    victim = setting.victim
    if victim.direction != "downlink":
        raise StudyError("applies to a downlink victim only")
    counted = setting.whole
    if criterion.mask is None and criterion.interferers is None:
        counted = setting.only(lambda each: isinstance(each, Constellation))
        if not counted:
            raise StudyError("Table 22-1A limits constellations, and the study has none; add one")
    parts = counted_parts(criterion, counted, is_single_by_default=True)
    for name in (name for part in parts for name, _ in part):
        each = setting.interferers[name]
        if not isinstance(each, Network) or coupling_ratio(each, victim) != 1:
            raise StudyError(
                f"cannot count {dotted(('interferers', name))}: epfd needs a pfd, with no "
                "isolation or partial overlap; list the others in interferers"
            )
    mask, frequency_ghz = _mask(criterion, victim), needed(victim.frequency_ghz, "a frequency")
    per_epfd = GainTable(needed(victim.antenna, "an antenna"), frequency_ghz).peak
    per_epfd *= i_over_n_per_pfd(frequency_ghz, needed(victim.noise_temperature_k, "a noise"))
    offset_db = 10 * math.log10(per_epfd * 1000 / mask.bandwidth_khz)
    points = filled_in(mask_rows(criterion, *mask_curve(mask)))
    if criterion.mask is None:
        points = _under_ceiling(points, victim)
    return level_limits(
        [Point(level + offset_db, fraction) for level, fraction in points],
        parts,
        Stretch,
        Terms.shifted(f"epfd in {mask.bandwidth_khz:g} kHz", "dB(W/m^2)", -offset_db),
    )


@source_of.register
def _epfd_source(criterion: Epfd) -> str:
    summed = ", but applied to the systems' sum" * (criterion.single_entry is False)
    return OWN_SOURCE if criterion.mask else f"Table 22-1A of Article 22{summed}"


@criterion_warnings.register
def _epfd_warnings(criterion: Epfd, setting: Setting) -> list[str]:
    has_never = criterion.mask is None or 100 in criterion.mask.not_exceeded_percent
    never = (
        f" Its 100 % row is checked at never_percent = {criterion.never_percent:g} % of the time."
    )
    found = [
        "is for this site and pointing only, and is not an S.1503 examination." + never * has_never
    ]
    if criterion.mask is None and setting.victim.tracking:
        found.append(
            "uses Table 22-1A, which protects earth stations that point at the GSO; this "
            "victim tracks a non-GSO system."
        )
    return found


def _mask(criterion: Epfd, victim: Victim) -> EpfdMask:
    """Return the criterion's own mask, or else Table 22-1A's for the victim's dish.

    Raises `StudyError` if the table is needed and does not cover that dish or frequency.
    """
    if criterion.mask:
        return criterion.mask
    low, high = article22.BAND_GHZ
    diameter_m = _diameter_m(victim)
    if diameter_m not in article22.TABLE_22_1A or not low <= (victim.frequency_ghz or 0) <= high:
        raise StudyError(
            f"Table 22-1A is for S.1428 dishes of 0.6, 1.2, 3 or 10 m at {low} to {high} GHz; "
            "change the victim, or give a mask of your own",
            ("mask",),
        )
    levels, percent = zip(*article22.TABLE_22_1A[diameter_m], strict=True)
    return EpfdMask(
        epfd_dbw_m2=levels, not_exceeded_percent=percent, bandwidth_khz=article22.BANDWIDTH_KHZ
    )


def _diameter_m(victim: Victim) -> float:
    """Return the diameter of the victim's dish, or 0 unless it has the S.1428 pattern."""
    return victim.antenna.diameter_m if isinstance(victim.antenna, S1428Antenna) else 0.0


def _under_ceiling(points: list[Point], victim: Victim) -> list[Point]:
    """Return Table 22-1A's curve, cut off at the highest epfd allowed at the victim's latitude."""
    latitude_deg = needed(victim.station, "victim.station").latitude_deg
    ceiling = article22.ceiling_dbw_m2(_diameter_m(victim), latitude_deg)
    under = [point for point in points if point.level_db <= ceiling]
    if len(under) == len(points):
        return points
    last, beyond = under[-1], points[len(under)]
    share = (ceiling - last.level_db) / (beyond.level_db - last.level_db)
    fraction = last.fraction * (beyond.fraction / last.fraction) ** share
    rarest = min(point.fraction for point in points)
    return [*under, Point(ceiling, fraction), Point(ceiling, rarest)]
