"""Masks of I/N against the percentage of time, and the base classes of all masks."""

from functools import singledispatch
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.sharing.criteria.criterion import (
    Scoped,
    counted_parts,
    criterion_warnings,
    limits_of,
)
from mcsim.analyses.sharing.criteria.curve import filled_in, level_limits
from mcsim.analyses.sharing.headings import I_OVER_N_HEADINGS
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.keys import Decibels, Number, Percent, Switch
from mcsim.files.curves import read_exceedances
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.margins.limits import Limit
from mcsim.probability.rows import exceedance_rows
from mcsim.probability.stretch import Point, Stretch


class MaskPoints(Scoped):
    """The base class of criteria that are a mask, whether on I/N or on epfd.

    No simulation can show that a level is never exceeded, so a row that allows 0 % of the time is
    checked at `never_percent`.
    """

    never_percent: Percent = described(
        "The time at which a level that may never be exceeded is checked, since no simulation "
        "can show 0 %.",
        default=1e-5,
    )


def mask_rows(criterion: MaskPoints, levels_db: Floats, fractions: Floats) -> list[Point]:
    """Return the levels and fractions as points, with `never_percent` for 0 % of the time."""
    return [
        Point(float(level_db), float(fraction) or criterion.never_percent / 100)
        for level_db, fraction in zip(levels_db, fractions, strict=True)
    ]


class LevelMask(MaskPoints):
    """The base class of masks on I/N. Each type registers its rows with `mask_points`."""


@singledispatch
def mask_points(criterion: LevelMask) -> tuple[Floats, Floats]:
    """Return the mask's levels of I/N in dB, and the fraction of time that each may be exceeded."""
    raise NotImplementedError(type(criterion).__name__)


@criterion_warnings.register
def _level_mask_warnings(criterion: LevelMask, setting: Setting) -> list[str]:
    levels_db, fractions = mask_points(criterion)
    if fractions.all():
        return []
    return [
        f"allows no time above {levels_db[fractions == 0].min():.2f} dB; that is checked at "
        f"never_percent = {criterion.never_percent:g} % of the time."
    ]


class Mask(Tabled, LevelMask):
    """The criterion that I/N exceeds each `i_over_n_db[k]` for at most `percent[k]` of the time.

    The I/N is that in clear sky. Only the rows themselves are limits, unless `between_rows` is
    true.
    """

    _headings: ClassVar[Headings] = I_OVER_N_HEADINGS

    type: Literal["mask"] = described(
        "The name that chooses this type in a study file.", default="mask"
    )
    i_over_n_db: Numbers[Annotated[tuple[Decibels, ...], Field(max_length=2000)]] = column(
        "The I/N of each row, in clear sky."
    )
    percent: Numbers[tuple[Annotated[Number, Field(ge=0, le=100)], ...]] = column(
        "The time for which each level may be exceeded."
    )
    between_rows: Switch | None = described(
        "Whether the lines that join the rows are limits too, straight in dB against the "
        "logarithm of time. By default they are not, and a warning says if they would lower the "
        "margin by over 0.1 dB or make it negative.",
        default=None,
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        return read_exceedances(path, cls._headings, notes, may_reach_zero=True)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        mask_points(self)
        return self


@mask_points.register
def _mask_points(criterion: Mask) -> tuple[Floats, Floats]:
    return exceedance_rows("i_over_n_db", criterion.i_over_n_db, criterion.percent)


@limits_of.register
def _mask_limits(criterion: Mask, setting: Setting) -> list[Limit]:
    rows, parts = (
        mask_rows(criterion, *mask_points(criterion)),
        counted_parts(criterion, setting.whole),
    )
    if criterion.between_rows:
        return level_limits(filled_in(rows), parts, Stretch)
    return level_limits(rows, parts)
