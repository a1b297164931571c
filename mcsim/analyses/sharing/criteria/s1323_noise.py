"""Recommends 1, 2 and 4 of ITU-R S.1323 (1997), with Notes 2, 4 and 6: shares of the noise."""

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
    unmet_warnings,
)
from mcsim.analyses.sharing.criteria.s1323_weights import (
    SINGLE_ENTRY_PERCENT,
    Weighting,
    Weights,
    of_noise,
    share_db,
    spectrum_db,
    weighted_limit,
    weightings_of,
)
from mcsim.analyses.sharing.criteria.spectrum import Spectrum
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.powers import is_known
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, Percent, Text
from mcsim.base.messages import nearest, shown
from mcsim.itu.s1323.shares import NOISE_SHARES
from mcsim.margins.limits import LevelLimit, Limit, Part

_Agreed = Annotated[Number, Field(ge=SINGLE_ENTRY_PERCENT, lt=100)]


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
    weightings = weightings_of(_weights(criterion), setting)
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
    weightings, limits = weightings_of(_weights(criterion), setting), list[Limit]()
    for part in _own_parts(criterion, setting):
        share_percent, words = _share(criterion, part, setting)
        level_db = share_db(share_percent)
        if not _is_plain(criterion, part, weightings):
            return [weighted_limit(_weights(criterion), part, level_db, words, weightings, setting)]
        name = part[0][0]
        gains_db, why = max(weightings, key=lambda each: each[0][name])
        words += why
        if name in (criterion.spectra or {}):
            added_db = spectrum_db(_weights(criterion), name, setting)
            words += f", where the spectrum adds {added_db:.2f} dB"
        level_db -= gains_db[name]
        remark = words and f"The limit is I/N = {level_db:.2f} dB in clear sky{words}."
        terms = of_noise(gains_db[name])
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


def _is_plain(criterion: S1323Noise, part: Part, weightings: list[Weighting]) -> bool:
    """Return whether the part can be judged by a limit on its plain sum of I/N.

    It can if no entry is capped, and in each state all of the part's interferers weigh the same.
    """
    return not _has_caps(criterion) and all(
        len({gains_db[name] for name, _ in part}) == 1 for gains_db, _ in weightings
    )


def _weights(criterion: S1323Noise) -> Weights:
    capped = tuple(criterion.agreed_percent or ())
    return Weights(criterion.spectra or {}, criterion.long_term, capped, criterion.percent / 100)
