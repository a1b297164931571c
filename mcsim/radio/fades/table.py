"""A fade given as a table of exceedances."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.described import column, described
from mcsim.base.keys import Number
from mcsim.files.curves import PERCENT_HEADINGS, read_exceedances
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.probability.law import LogTable
from mcsim.probability.rows import TimePercent, exceedance_rows
from mcsim.radio.fades.fade import Fade, attenuation_of
from mcsim.radio.fades.fading import DEEPEST_DB, Attenuation
from mcsim.radio.path import SlantPath

_ATTENUATION = re.compile(
    r"^(?!.*\b(percent|margin|rate|duration|slope|specific|km|np|nepers?|linear)\b)"
    r".*\b(atten\w*|att|fade|fading|degradation|(excess|rain) loss)\b|^a ?(p |rain )?db$"
)
# Scintillation and calibration lift a measured signal a little above its clear-sky level.
_MOST_ENHANCEMENT_DB = 3.0


class TableFade(Tabled, Fade):
    """A fade given as a table of attenuations and the percentage of time that each is exceeded.

    No fade is deeper than the deepest row, and for the time that no row covers the attenuation is 0
    dB.
    """

    _headings: ClassVar[Headings] = {
        "degradation_db": ("attenuation", "fade", "fade depth", "rain attenuation", _ATTENUATION),
        "percent": PERCENT_HEADINGS,
    }

    model: Literal["table"] = described(
        "The name that chooses this model in a study file.", default="table"
    )
    degradation_db: Numbers[tuple[Annotated[Number, Field(ge=0, le=DEEPEST_DB)], ...]] = column(
        "The attenuation of each row."
    )
    percent: Numbers[tuple[TimePercent, ...]] = column(
        "The time for which each attenuation is exceeded. Its logarithm is linear in dB between "
        "rows."
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        found = read_exceedances(path, cls._headings, notes)
        levels = found["degradation_db"]
        if -_MOST_ENHANCEMENT_DB <= min(levels) < 0 < max(levels):
            notes.warn(f"attenuations below 0 dB, down to {min(levels):g}, are taken as 0 dB")
            found["degradation_db"] = [max(level, 0.0) for level in levels]
        return found

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        attenuation_of(self, SlantPath())
        return self


@attenuation_of.register
def _table_fade_attenuation(fade: TableFade, path: SlantPath) -> Attenuation:
    levels, fractions = exceedance_rows("degradation_db", fade.degradation_db, fade.percent)
    covered = (fractions[-1], fractions[0])
    return Attenuation(LogTable(levels, fractions, 0.0), [], covered, "the fade table")
