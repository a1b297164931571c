"""A mask of I/N against time, typed or read from a file."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.margins.limits import Limit
from mcsim.analyses.sharing.criteria.criterion import Scoped
from mcsim.analyses.sharing.criteria.curve import filled_in, level_limits
from mcsim.analyses.sharing.headings import I_OVER_N_HEADINGS
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.headings import Headings
from mcsim.base.keys import Decibels, Number, Percent, Switch
from mcsim.base.tabled import Tabled
from mcsim.probability.rows import exceedance_rows
from mcsim.probability.stretch import Point, Stretch


class MaskPoints(Scoped):
    """No simulation can show that a level is never exceeded, so 0 % stands for `never_percent`."""

    never_percent: Percent = described(
        "The time at which a level that may never be exceeded is checked, since no simulation "
        "can show 0 %.",
        default=1e-5,
    )

    def _rows(self, levels_db: Floats, fractions: Floats) -> list[Point]:
        """The mask's rows, with `never_percent` in place of 0 % of the time."""
        return [
            Point(float(level_db), float(fraction) or self.never_percent / 100)
            for level_db, fraction in zip(levels_db, fractions, strict=True)
        ]


class LevelMask(MaskPoints):
    @abstractmethod
    def _points(self) -> tuple[Floats, Floats]:
        """Levels of I/N in dB, and the fraction of time that each may be exceeded."""

    def _warnings(self, setting: Setting) -> list[str]:
        levels_db, fractions = self._points()
        if fractions.all():
            return []
        return [
            f"allows no time above {levels_db[fractions == 0].min():.2f} dB; that is checked at "
            f"never_percent = {self.never_percent:g} % of the time."
        ]


class Mask(Tabled, LevelMask):
    """I/N exceeds `i_over_n_db[k]` for at most `percent[k]` of the time; or give a CSV `file`.

    With `between_rows`, the straight lines that join the rows are limits too.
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
        "logarithm of time. If this is left out they are not, and there is a warning when only "
        "they fail.",
        default=None,
    )

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        self._points()
        return self

    def _points(self) -> tuple[Floats, Floats]:
        return exceedance_rows("i_over_n_db", self.i_over_n_db, self.percent)

    def _limits(self, setting: Setting) -> list[Limit]:
        rows, parts = self._rows(*self._points()), self._parts(setting.whole)
        if self.between_rows:
            return level_limits(filled_in(rows), parts, Stretch)
        return level_limits(rows, parts)
