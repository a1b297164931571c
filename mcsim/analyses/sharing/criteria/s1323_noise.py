"""Recommends 1, 2 and 4 of ITU-R S.1323 (1997), with Notes 2, 4 and 6: shares of the noise."""

import math
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    Scoped,
    check_criterion,
    counted_parts,
    criterion_warnings,
    limits_of,
    members_of,
    source_of,
)
from mcsim.analyses.sharing.criteria.long_term import (
    LongTermObjective,
    states_on_objective,
    unmet_warnings,
)
from mcsim.analyses.sharing.criteria.spectrum import Spectrum, gain_db
from mcsim.analyses.sharing.criteria.weighted_sum import (
    Term,
    margin_bounds_db,
    shares_at,
    sum_level_db,
    sum_margin_db,
    worse_blend,
)
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.powers import is_known, known_power
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Table
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Number, Percent, Text
from mcsim.base.messages import nearest, shown
from mcsim.itu.s1323.shares import NOISE_SHARES
from mcsim.link.victim import hop_key, hop_of
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import FixedLimit, LevelLimit, Limit, Part
from mcsim.radio.path import needed

_SINGLE_ENTRY_PERCENT = NOISE_SHARES["2"][0]
_Agreed = Annotated[Number, Field(ge=_SINGLE_ENTRY_PERCENT, lt=100)]
# The dB to add to each interferer's clear-sky I/N, by name, and a clause that gives the reason.
_Weighting = tuple[dict[str, float], str]


class S1323Noise(Scoped):
    """The criterion that interference exceeds a share of the noise for at most `percent` of time.

    In ITU-R S.1323 (1997), recommends 1.1 and 1.2 give all other GSO networks together 25 % and
    20 % of the link's total noise. Recommends 2 gives each GSO network 6 %, and recommends 4 gives
    each non-GSO system 6 % in the long term. Notes 2, 4 and 6 adjust these shares, and can be
    combined.
    """

    type: Literal["S.1323-noise"] = described(
        "The name that chooses this type in a study file.", default="S.1323-noise"
    )
    recommends: Literal["1.1", "1.2", "2", "4"] = described(
        "The recommends of S.1323 that sets the share of the noise."
    )
    percent: Percent = described(
        "The time for which the share may be exceeded. S.1323 gives no figure, and 20 % is "
        "mcsim's choice.",
        default=20.0,
    )
    long_term: Table[LongTermObjective | None] = described(
        "The link's long-term objective, for Note 2 of S.1323. The share is then taken with the "
        "carrier lowered to that objective.",
        default=None,
    )
    spectra: Table[Annotated[dict[Text, Spectrum], Field(min_length=1)] | None] = described(
        "The spectrum of each interferer that is not flat, by the interferer's name, for Note 4 "
        "of S.1323.",
        default=None,
    )
    share_percent: Percent | None = described(
        "A share of the noise to use in place of the recommended one. Note 6 of S.1323 allows any "
        "lower share, and Note 4 allows a higher one for a spectrum that is not flat.",
        default=None,
    )
    agreed_percent: Table[Annotated[dict[Text, _Agreed], Field(min_length=1)] | None] = described(
        "The share of the noise that has been agreed for a network under Note 6 of S.1323, by the "
        "interferer's name.",
        default=None,
    )

    @model_validator(mode="after")
    def _check_agreements(self) -> Self:
        is_usual = self.single_entry in (None, NOISE_SHARES[self.recommends][1])
        if self.agreed_percent and (self.recommends == "4" or not is_usual):
            raise StudyError(
                "is for the sum of recommends 1 and the single entries of recommends 2 (Note 6); "
                "remove it, or change recommends or single_entry",
                ("agreed_percent",),
            )
        return self


@members_of.register
def _s1323_noise_members(criterion: S1323Noise) -> dict[str, Criterion]:
    """Add an "/agreed" member where the sum counts agreed entries for no more than 6 % each.

    That member holds each such entry to its agreed share, so that its excess is still checked.
    """
    if not _has_caps(criterion):
        return {"": criterion}
    names = tuple(criterion.agreed_percent or ())
    spectra = {name: each for name, each in (criterion.spectra or {}).items() if name in names}
    own = {"interferers": names, "spectra": spectra or None}
    usual = {"recommends": "2", "single_entry": None, "share_percent": None}
    return {"": criterion, "/agreed": criterion.model_copy(update=own | usual)}


def _has_caps(criterion: S1323Noise) -> bool:
    """Return whether the criterion is on a sum in which agreed entries count for at most 6 %."""
    return bool(criterion.agreed_percent) and criterion.recommends != "2"


def _own_parts(criterion: S1323Noise, setting: Setting) -> list[Part]:
    """Return the sums of interferers that must each keep within the share."""
    return counted_parts(
        criterion, setting.whole, is_single_by_default=NOISE_SHARES[criterion.recommends][1]
    )


@check_criterion.register
def _s1323_noise_check(criterion: S1323Noise, setting: Setting) -> list[Limit]:
    parts = _own_parts(criterion, setting)
    names = [name for part in parts for name, _ in part]
    for key in ("spectra", "agreed_percent"):
        for name in getattr(criterion, key) or ():
            if name not in names:
                problem = f"is not an interferer that is checked here; {nearest(name, names)}"
                raise StudyError(problem, (key, name))
    if _is_raised(criterion) and not any(_is_shaped(criterion, name, setting) for name in names):
        raise StudyError(
            f"may pass {NOISE_SHARES[criterion.recommends][0]:g} only against a spectrum that is "
            "not flat (Note 4); give spectra, or agreed_percent for an agreed single entry",
            ("share_percent",),
        )
    weightings = _weightings(criterion, setting)
    for part in parts:
        moving = [name for name, _ in part if not is_known(setting, name)]
        if moving and not _is_plain(criterion, part, weightings):
            raise StudyError(
                "weighs its interferers differently, which it cannot do while "
                f"{shown(moving[0])} or the victim's satellite moves; list only GSO networks "
                "and distributions in interferers, or check each hop or network on its own"
            )
    return []


@limits_of.register
def _s1323_noise_limits(criterion: S1323Noise, setting: Setting) -> list[Limit]:
    """Return a limit on I/N for each part, or one analytic margin for a sum of unequal terms."""
    weightings, limits = _weightings(criterion, setting), list[Limit]()
    for part in _own_parts(criterion, setting):
        share_percent, words = _share(criterion, part, setting)
        level_db = _share_db(share_percent)
        if not _is_plain(criterion, part, weightings):
            return [_weighted_limit(criterion, part, level_db, words, weightings, setting)]
        name = part[0][0]
        gains_db, why = max(weightings, key=lambda each: each[0][name])
        words += why
        if name in (criterion.spectra or {}):
            words += f", where the spectrum adds {_spectral_db(criterion, name, setting):.2f} dB"
        level_db -= gains_db[name]
        remark = words and f"The limit is I/N = {level_db:.2f} dB in clear sky{words}."
        terms = _of_noise(gains_db[name])
        limits.append(LevelLimit(level_db, criterion.percent / 100, part, terms, remark=remark))
    return limits


@source_of.register
def _s1323_noise_source(criterion: S1323Noise) -> str:
    is_own = bool(criterion.share_percent or criterion.agreed_percent)
    own = " and Note 6" * bool(criterion.agreed_percent) + ", with the study's own shares" * is_own
    if criterion.single_entry not in (None, NOISE_SHARES[criterion.recommends][1]):
        whom = "each network alone" if criterion.single_entry else "the networks' sum"
        own += f", but applied to {whom}"
    return f"ITU-R S.1323 (1997), recommends {criterion.recommends}{own}"


@criterion_warnings.register
def _s1323_noise_warnings(criterion: S1323Noise, setting: Setting) -> list[str]:
    found = frequency_warnings(setting.victim)
    if setting.victim.tracking:
        found.append(
            f"applies recommends {criterion.recommends}, which is for a GSO victim, to one that "
            "tracks; the Recommendation leaves its long-term share for further study."
        )
    names = [name for part in _own_parts(criterion, setting) for name, _ in part]
    moving = [name for name in names if isinstance(setting.interferers[name], Constellation)]
    if moving and criterion.recommends != "4":
        found.append(
            f"applies recommends {criterion.recommends}, which is for GSO networks, to the "
            f"constellation {shown(moving[0])}, and passes over its strongest "
            f"{criterion.percent:g} "
            "% of the time; recommends 3.1 and 4 are for such a system."
        )
    return found + (unmet_warnings(criterion.long_term, setting) if criterion.long_term else [])


def _is_raised(criterion: S1323Noise) -> bool:
    """Return whether `share_percent` is above the recommended share."""
    return (criterion.share_percent or 0) > NOISE_SHARES[criterion.recommends][0]


def _is_shaped(criterion: S1323Noise, name: str, setting: Setting) -> bool:
    """Return whether the named interferer is not flat, having a `carrier` or a spectrum."""
    interferer = setting.interferers[name]
    has_carrier = isinstance(interferer, Network) and interferer.carrier is not None
    return has_carrier or name in (criterion.spectra or {})


def _share(criterion: S1323Noise, part: Part, setting: Setting) -> tuple[float, str]:
    """Return the percentage of the noise that the part may take, and a clause on who set it.

    The clause is empty for the recommended share. A raised `share_percent` applies only to a part
    with a spectrum that is not flat.
    """
    if (
        criterion.agreed_percent
        and not _has_caps(criterion)
        and part[0][0] in criterion.agreed_percent
    ):
        return criterion.agreed_percent[part[0][0]], ", as agreed"
    is_flat = not any(_is_shaped(criterion, name, setting) for name, _ in part)
    if criterion.share_percent is None or (_is_raised(criterion) and is_flat):
        return NOISE_SHARES[criterion.recommends][0], ""
    return criterion.share_percent, ", as the designer chose"


def _spectral_db(criterion: S1323Noise, name: str, setting: Setting) -> float:
    """Return the dB that the named interferer's spectrum adds to its I/N, or 0 if it has none."""
    if not criterion.spectra or name not in criterion.spectra:
        return 0.0
    victim, interferer = setting.victim, setting.interferers[name]
    way = way_of(interferer, victim)
    with under("spectra", name):
        if isinstance(interferer, Network) and (interferer.carrier or interferer.bandwidth_mhz):
            raise StudyError("would count twice with its carrier or bandwidth_mhz; keep one")
        width_mhz = needed(
            hop_of(victim, way).bandwidth_mhz, f"{hop_key(victim, way)}.bandwidth_mhz"
        )
        return gain_db(criterion.spectra[name], width_mhz)


def _weightings(criterion: S1323Noise, setting: Setting) -> list[_Weighting]:
    """Return the interferers' weights for each state of the link in which the share must hold.

    The one state is clear sky, or under Note 2 there is one for each hop on which the carrier can
    be lowered.
    """
    spectral_db = {name: _spectral_db(criterion, name, setting) for name in setting.interferers}
    if criterion.long_term is None:
        return [(spectral_db, "")]
    with under("long_term"):
        states = states_on_objective(criterion.long_term, setting.victim)
    ways = {name: way_of(each, setting.victim) for name, each in setting.interferers.items()}
    return [
        (
            {name: spectral_db[name] + gains_db[own] for name, own in ways.items()},
            f", with the carrier {by_db:.2f} dB lower on the {way}",
        )
        for way, by_db, gains_db in states
    ]


def _is_plain(criterion: S1323Noise, part: Part, weightings: list[_Weighting]) -> bool:
    """Return whether the part can be judged by a limit on its plain sum of I/N.

    It can if no entry is capped, and in each state all of the part's interferers weigh the same.
    """
    return not _has_caps(criterion) and all(
        len({gains_db[name] for name, _ in part}) == 1 for gains_db, _ in weightings
    )


def _weighted_limit(
    criterion: S1323Noise,
    part: Part,
    level_db: float,
    words: str,
    weightings: list[_Weighting],
    setting: Setting,
) -> FixedLimit:
    """Return the analytic margin of a sum with unequal weights or caps, in the link's worst state.

    `level_db` is the share as an I/N, and `words` is the clause from `_share`. On a bent pipe under
    Note 2, states in which both hops lose some of the carrier are searched too.
    """
    caps_db = dict.fromkeys(criterion.agreed_percent or (), _share_db(_SINGLE_ENTRY_PERCENT))
    powers = {name: known_power(setting, name) for name, _ in part}
    found, fraction = [], criterion.percent / 100
    for gains_db, why in weightings:
        terms = [
            Term(powers[name].shifted(gains_db[name]), copies, caps_db.get(name, math.inf))
            for name, copies in part
        ]
        found.append((sum_margin_db(terms, level_db, fraction), why, terms))
    margin_db, why, terms = min(found, key=lambda each: each[:2])
    if len(weightings) > 1:
        (first_db, _), (second_db, _) = weightings
        other_db = [second_db[name] - first_db[name] for name, _ in part]
        if worse := worse_blend(found[0][2], other_db, level_db, fraction, margin_db):
            (margin_db, terms), why = worse, ", with the carrier lower on both hops"
    finding = f"The sum is held to {100 * 10 ** (level_db / 10):g} % of the noise{words}{why}."
    if caps_db:
        finding += f" Each agreed entry counts for {_SINGLE_ENTRY_PERCENT:g} % at most."
    for name in criterion.spectra or ():
        finding += f" The spectrum of {name} adds {_spectral_db(criterion, name, setting):.2f} dB."
    bounds_db = margin_bounds_db(terms, level_db, fraction, margin_db)
    own, found_db = _of_noise(0.0), sum_level_db(terms, fraction)
    compared = own.compare(own.for_time(fraction), level_db, found_db, math.nan)
    shares = tuple(zip(dict(part), shares_at(terms, fraction, margin_db), strict=False))
    finding += " This sum is analytic only."
    return FixedLimit(margin_db, finding, bounds_db, compared, shares)


def _of_noise(gain_db: float) -> Terms:
    """Return the terms of a share of the noise, for interference that counts `gain_db` more."""
    return Terms("interference", "% of the noise", partial(_percent, gain_db))


def _percent(gain_db: float, level_db: float) -> float:
    return 100 * float(from_db(level_db + gain_db))


def _share_db(percent: float) -> float:
    """Return a percentage of the noise as an I/N in dB."""
    return 10 * math.log10(percent / 100)
