"""A limit on the loss of time-averaged throughput under adaptive coding."""

import re
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.sharing.criteria.criterion import Criterion, limits_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Numbers, Table
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, Percent, check_same_length
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.itu import s2131
from mcsim.link.internal import with_internal_db, without_internal_db
from mcsim.link.victim import link_cn_db
from mcsim.margins.limits import Limit, OutageLimit
from mcsim.probability.law import Piecewise
from mcsim.radio.ber_curve import CN_HEADING
from mcsim.radio.path import needed


class Modes(Tabled):
    """The modes of an adaptive modem: from a C/N of `cn_db[k]` up, it reaches `efficiency[k]`.

    Below the lowest C/N the link carries nothing. A mode that needs more C/N than another and gives
    less is never used.
    """

    _headings: ClassVar[Headings] = {
        "cn_db": (
            "Es/N0",
            "Es/No",
            "CNR",
            CN_HEADING,
            re.compile(r"^(?!.*\beb).*threshold.*\bdb$"),
        ),
        "efficiency": (
            "spectral efficiency",
            "efficiency bit/s/Hz",
            "spectral efficiency bit/s/Hz",
            re.compile(r"efficien|\b(bps|b s|bits? s(ec)?) hz\b|^(se|eta)$"),
            re.compile(r"throughput|\b(bit|data|information|info) ?rate"),
        ),
    }

    cn_db: Numbers[Annotated[tuple[Decibels, ...], Field(min_length=1)]] = column(
        "The C/N from which each mode works."
    )
    efficiency: Numbers[tuple[Annotated[Number, Field(gt=0)], ...]] = column(
        "Each mode's spectral efficiency, in any one unit."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_same_length("cn_db", self.cn_db, "efficiency", self.efficiency)
        return self


def _curve(modes: Modes) -> tuple[Floats, Floats]:
    """Return the corners of the staircase of efficiency against C/N in dB, two for each mode.

    The efficiency starts at 0 and never falls, since a modem would not change to a worse mode.
    """
    cn_db, efficiency = np.array(sorted(zip(modes.cn_db, modes.efficiency, strict=True))).T
    reached = np.maximum.accumulate(np.append(0, efficiency))
    return np.repeat(cn_db, 2), np.ravel(list(pairwise(reached)))


class Throughput(Criterion):
    """The criterion that interference costs at most `percent` of the link's mean throughput.

    The loss is relative to the time-averaged spectral efficiency under the fade alone.
    """

    type: Literal["throughput"] = described(
        "The name that chooses this type in a study file.", default="throughput"
    )
    percent: Percent = described(
        "The share of the mean throughput under fading that interference may cost."
    )
    modes: Table[Modes | None] = described(
        "The modem's modes. By default the efficiency follows ITU-R S.2131.", default=None
    )


@limits_of.register
def _throughput_limits(criterion: Throughput, setting: Setting) -> list[Limit]:
    """Return the loss of throughput as a limit on added outage, at a threshold that is random.

    Scaled to end at 1, the curve of efficiency against C/N is a distribution function. The mean
    efficiency is then the probability that C/N reaches a threshold drawn from that distribution.
    """
    clear_db = needed(link_cn_db(setting.victim), "victim.clear_sky_cn_db or budget")
    internal_db = setting.victim.internal_ci_db
    seen_db, efficiency = _curve(criterion.modes) if criterion.modes else _s2131_curve()
    cn_db = without_internal_db(seen_db, internal_db)
    if round(clear_db - cn_db[0], 9) < 0:
        keys = "budget" if setting.victim.budget else "clear_sky_cn_db"
        raise StudyError(
            f"the link carries nothing at {with_internal_db(clear_db, internal_db):g} dB in clear "
            f"sky, as its first mode needs {seen_db[0]:g} dB; check victim.{keys}"
            + ("" if internal_db is None else " and internal_ci_db")
        )
    if internal_db is not None and not criterion.modes:
        # Near the internal C/I the curve's points spread far apart, so they are laid out afresh.
        top_db = min(cn_db[-1], clear_db + 1)
        cn_db = np.append(cn_db[0], np.linspace(cn_db[0], top_db, len(cn_db) - 1))
        rising = np.interp(with_internal_db(cn_db[1:], internal_db), seen_db[1:], efficiency[1:])
        efficiency = np.append(0, rising)
    # A mode at or above the internal C/I never works.
    cn_db, efficiency = cn_db[np.isfinite(cn_db)], efficiency[np.isfinite(cn_db)]
    # Rounded so that a mode whose C/N equals the clear-sky C/N is met exactly, on every machine.
    offsets_db, fractions = (cn_db - cn_db[0]).round(9), 1 - efficiency / efficiency[-1]
    spread = Piecewise(tuple(fractions[::-1].tolist()), tuple(offsets_db[::-1].tolist()))
    return [OutageLimit(round(clear_db - cn_db[0], 9), criterion.percent / 100, True, spread)]


def _s2131_curve() -> tuple[Floats, Floats]:
    """Return points of C/N in dB and efficiency on the curve of ITU-R S.2131, starting from 0."""
    cn_db = np.linspace(s2131.LOWEST_CN_DB, s2131.HIGHEST_CN_DB, 340)
    # The curve drops by 0.001 where two of its pieces meet, and the efficiency must never fall.
    efficiency = np.maximum.accumulate(s2131.efficiency(cn_db))
    return np.append(cn_db[0], cn_db), np.append(0, efficiency)
