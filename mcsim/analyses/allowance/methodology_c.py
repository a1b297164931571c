"""Methodology C of ITU-R S.1323 (1997), Annex 1: aggregate interference from BER objectives."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived, LinkMask
from mcsim.analyses.allowance.study import AllowanceStudy, derive_masks
from mcsim.base.accepted import Table
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Number, Text
from mcsim.itu.s1323 import methodology_c as equations
from mcsim.link.internal import without_internal_db
from mcsim.link.threshold import TimeAllowance, percent_of_year
from mcsim.link.victim import Victim, least_cn_db, noise_share_db, ways_of
from mcsim.radio.ber_curve import Ber, cn_db_at_ber

_NoisePercent = Annotated[Number, Field(ge=0, le=10_000)]
_LINKS_THAT_TAKE = {
    "uplink_design_noise_percent": ("regenerative", "bent-pipe"),
    "uplink_share": ("regenerative", "bent-pipe"),
    "uplink_design_ber": ("regenerative",),
    "up_over_down_cn_db": ("bent-pipe",),
}
# By Appendix 2, the bit error ratios of two hops simply add only below this value.
_HIGHEST_ADDING_BER = 1e-3
# A C/N that is typed to two decimals may fall short by this much through rounding alone.
_ROUNDING_DB = 0.01


class _Objective(TimeAllowance):
    """A bit error ratio, and the time for which the link may exceed it."""

    ber: Ber = described("The bit error ratio that may be exceeded for `percent` of the time.")


class MethodologyC(AllowanceStudy):
    """An allowance study that derives a mask on the aggregate interference from BER objectives.

    It follows Methodology C of ITU-R S.1323 (1997), Annex 1, and leaves fades out. The link is
    designed to reach `design_ber` with interference of `design_noise_percent` of its thermal noise.
    Each objective allows a worse BER for a part of the time, and so more interference. The mask
    includes the design's interference, and a link of two hops gets a mask for each.
    """

    methodology: Literal["C"] = described(
        "The name that chooses this methodology in a study file.", default="C"
    )
    link: Literal["single", "regenerative", "bent-pipe"] = described(
        "The kind of link: one hop, or two through a regenerative or a transparent transponder."
    )
    design_ber: Ber = described("The bit error ratio in clear sky, from end to end.")
    design_noise_percent: _NoisePercent = described(
        "The interference that the design allows for, as a share of the noise."
    )
    objectives: Table[Annotated[dict[Text, _Objective], Field(min_length=1)]] = described(
        "The link's objectives for the bit error ratio, by name."
    )
    exponent: Annotated[Number, Field(ge=0.1, le=100)] | None = described(
        "The exponent c of S.1323, which says how steeply the bit error ratio falls as the "
        "carrier rises. It is 2.5 by default. With a `victim.ber_curve`, equation 74 gives one "
        "for each objective instead.",
        default=None,
    )
    uplink_design_noise_percent: _NoisePercent | None = described(
        "The uplink's `design_noise_percent`, where it differs.", default=None
    )
    uplink_design_ber: Ber | None = described(
        "For a regenerative link, the uplink's part of `design_ber`, which is half by default.",
        default=None,
    )
    up_over_down_cn_db: Annotated[Number, Field(ge=-60, le=60)] | None = described(
        "For a bent pipe, the uplink's C/(N+I) less the downlink's, by design. It is 0 by "
        "default. A bent-pipe `victim` sets it, from each hop's clear-sky C/N and design "
        "interference.",
        default=None,
    )
    uplink_share: Annotated[Number, Field(ge=0, le=1)] | None = described(
        "The trade-off between the hops. For a regenerative link it is the uplink's share of the "
        "further errors, by default its share of the design's. For a bent pipe it is the "
        "uplink's share of all interference at the demodulator; by default both hops lose the "
        "same C/N.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, links in _LINKS_THAT_TAKE.items():
            if getattr(self, key) is not None and self.link not in links:
                raise StudyError(f"applies to a {' or '.join(links)} link only; remove it", (key,))
        if self.exponent is not None and self.victim.ber_curve is not None:
            raise StudyError("would override victim.ber_curve; keep one", ("exponent",))
        if self.victim.internal_ci_db is not None:
            problem = "has no place in Methodology C, whose noise is all the link's; remove it"
            raise StudyError(problem, ("victim", "internal_ci_db"))
        if self.victim.uplink and (self.link != "bent-pipe" or self.up_over_down_cn_db is not None):
            problem = (
                'sets up_over_down_cn_db for link = "bent-pipe"; make the link so, or remove one'
            )
            raise StudyError(problem, ("victim", "uplink"))
        if (self.uplink_design_ber or 0) >= self.design_ber:
            problem = f"is a part of design_ber, and must be below {self.design_ber:g}"
            raise StudyError(problem, ("uplink_design_ber",))
        for name, objective in self.objectives.items():
            if objective.ber <= self.design_ber:
                problem = f"must be above design_ber ({self.design_ber:g}), not {objective.ber:g}"
                raise StudyError(problem, ("objectives", name, "ber"))
        by_ber = sorted(self.objectives.items(), key=lambda item: item[1].ber)
        for (name, one), (worse_name, worse) in pairwise(by_ber):
            if percent_of_year(worse) > percent_of_year(one):
                problem = f"allows a worse BER than {name} for longer; check the two percentages"
                raise StudyError(problem, ("objectives", worse_name))
        derive_masks(self)
        return self


@derive_masks.register
def _methodology_c_derive(study: MethodologyC) -> Derived:
    names = sorted(study.objectives, key=lambda name: study.objectives[name].ber)
    bers = np.array([study.objectives[name].ber for name in names])
    fractions = np.array([percent_of_year(study.objectives[name]) / 100 for name in names])
    c = _exponents(study, names, bers)
    down = study.design_noise_percent / 100
    up = (
        down
        if study.uplink_design_noise_percent is None
        else study.uplink_design_noise_percent / 100
    )
    warnings = []
    if study.link == "single":
        total = equations.single_link(down, study.design_ber, bers, c)
        masks = [LinkMask("link", total, fractions, down)]
    else:
        up_total, down_total = _both_links(study, (up, down), bers, c)
        masks = [LinkMask("uplink", up_total, fractions, up)]
        masks.append(LinkMask("downlink", down_total, fractions, down))
    if study.link == "regenerative" and bers.max() >= _HIGHEST_ADDING_BER:
        warnings.append(
            f"Methodology C adds the two links' errors, which holds below a BER of "
            f"{_HIGHEST_ADDING_BER:g}; an objective here is {bers.max():g}."
        )
    derived = Derived(masks, exponents=dict(zip(names, c, strict=True)), warnings=warnings)
    warnings += [f"The study {each}" for each in overdrawn_warnings(study, derived, study.victim)]
    return derived


def overdrawn_warnings(study: MethodologyC, derived: Derived, victim: Victim) -> list[str]:
    """Warn if interference on the masks costs `victim` more C/N than an objective allows.

    That can happen if the victim's C/N, its BER curve or the ratio of its hops' C/N differs from
    the design's. There is at most one warning, for the worst objective. It starts with a verb, and
    the caller puts the name of the study or the criterion before it.
    """
    if victim.uplink and len(derived.masks) == 2:
        shares = from_db([noise_share_db(victim, way) for way in ways_of(victim)])
    elif study.link != "bent-pipe":
        # Here one hop's noise is all the noise. Of a regenerative link's two masks, take the one
        # that allows more.
        shares = np.eye(len(derived.masks))[np.argmax([m.total[-1] for m in derived.masks])]
    else:
        return []
    costs_db = to_db(1 + shares @ [mask.total for mask in derived.masks])
    design = 1 + shares @ [mask.long_term for mask in derived.masks]
    curve, clear_db, found = victim.ber_curve, least_cn_db(victim), []
    for (name, c), cost_db in zip(derived.exponents.items(), costs_db, strict=True):
        ber = study.objectives[name].ber
        if curve and clear_db is not None and min(curve.ber) <= ber <= max(curve.ber):
            least_db = without_internal_db(cn_db_at_ber(curve, ber), victim.internal_ci_db)
            room_db = clear_db - float(least_db)
        elif victim.uplink:
            rise = equations.noise_rise(study.design_ber, np.array(ber), c)
            room_db = float(to_db(design * rise))
        else:
            continue
        found.append((cost_db - room_db, name, cost_db, room_db))
    if not found or max(found)[0] <= _ROUNDING_DB:
        return []
    _, name, cost_db, room_db = max(found)
    return [
        f"allows interference that costs this victim {cost_db:.2f} dB, where {name} leaves it "
        f"{room_db:.2f} dB; make the design agree with the victim's C/N and BER curve."
    ]


def _both_links(
    study: MethodologyC, design: tuple[float, float], bers: Floats, c: Floats
) -> tuple[Floats, Floats]:
    """Return the linear I/N that the uplink and the downlink may each have at each of `bers`.

    `design` holds the linear I/N that the design allows for on the uplink and on the downlink, and
    `c` the exponent for each BER.
    """
    if study.link == "bent-pipe":
        rise = equations.noise_rise(study.design_ber, bers, c)
        ratio_db = study.up_over_down_cn_db or 0.0
        if study.victim.uplink:
            # The victim gives each hop's C/N, and equation 71 takes the ratio of C/(N+I).
            ratio_db = noise_share_db(study.victim, "downlink") - noise_share_db(
                study.victim, "uplink"
            )
            ratio_db += float(to_db((1 + design[1]) / (1 + design[0])))
        ratio = 10 ** (ratio_db / 10)
        return equations.bent_pipe(design, rise, ratio, study.uplink_share)
    up_ber = study.uplink_design_ber or study.design_ber / 2
    design_bers = (up_ber, study.design_ber - up_ber)
    return equations.regenerative(design, design_bers, bers, c, study.uplink_share)


def _exponents(study: MethodologyC, names: list[str], bers: Floats) -> Floats:
    """Return the exponent c for each of the named objectives, whose BERs are `bers`.

    With a BER curve it comes from equation 74 of S.1323 (1997). Otherwise it is the study's
    `exponent`, or 2.5.
    """
    curve = study.victim.ber_curve
    if curve is None:
        return np.full(len(bers), study.exponent or equations.DEFAULT_EXPONENT)
    with under("design_ber"):
        design_db = cn_db_at_ber(curve, study.design_ber)
    backoffs_db = []
    for name in names:
        with under("objectives", name, "ber"):
            backoffs_db.append(design_db - cn_db_at_ber(curve, study.objectives[name].ber))
    return equations.exponent(study.design_ber, bers, np.array(backoffs_db))
