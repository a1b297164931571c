"""An interferer given as a table of I/N against the percentage of time that it is exceeded."""

import math
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.analyses.sharing.headings import I_OVER_N_HEADINGS
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.keys import Decibels
from mcsim.files.curves import read_exceedances
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.probability.distribution import TIE_RATIO
from mcsim.probability.law import Law, LogTable
from mcsim.probability.rows import TimePercent, exceedance_rows

# Two fractions of time in this ratio are almost equal, but no longer count as a tie.
_HAIR = TIE_RATIO**3
_FAR_ABOVE_DB = 20.0


class TableInterferer(Tabled, StatisticalInterferer):
    """An interferer whose I/N exceeds `i_over_n_db[k]` for `percent[k]` of the time.

    Between rows the level is linear in dB against the logarithm of the time. The interferer is
    absent for the time that the table does not cover, and never exceeds the highest level.
    """

    _headings: ClassVar[Headings] = I_OVER_N_HEADINGS

    type: Literal["table"] = described(
        "The name that chooses this type in a study file.", default="table"
    )
    i_over_n_db: Numbers[tuple[Decibels, ...]] = column("The I/N of each row.")
    percent: Numbers[tuple[TimePercent, ...]] = column(
        "The time for which each level is exceeded. Interference is absent for the remaining time."
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        return read_exceedances(path, cls._headings, notes)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        law_of(self)
        return self


@law_of.register
def _table_interferer_law(interferer: TableInterferer) -> Law:
    return LogTable(*_rows(interferer), -math.inf)


def worst_law(interferer: TableInterferer, *, is_rare_end: bool) -> Law | None:
    """Return the table's distribution of I/N with a pessimistic reading beyond one of its ends.

    At the rare end, the time rarer than the last row is 20 dB above that row's level. At the common
    end, the time that the table does not cover is at the first row's level, and the result is None
    if the table covers all of the time.
    """
    levels_db, fractions = _rows(interferer)
    if not is_rare_end:
        return LogTable(levels_db, fractions, levels_db[0]) if fractions[0] < 1 else None
    # The rise starts just short of the last row's time, so that a limit at exactly that time still
    # meets the row's own level.
    rarer = fractions[-1] * np.array([_HAIR**-1, _HAIR**-2])
    levels_db = np.append(levels_db, levels_db[-1] + np.array([0, _FAR_ABOVE_DB]))
    return LogTable(levels_db, np.append(fractions, rarer), -math.inf)


def _rows(interferer: TableInterferer) -> tuple[Floats, Floats]:
    """Return the table's rising levels in dB, and the fraction of time that each is exceeded."""
    levels_db, fractions = exceedance_rows(
        "i_over_n_db", interferer.i_over_n_db, interferer.percent
    )
    # Stretch the first row's time a little, so that a limit at exactly that time meets the row's
    # level and not the absence of interference.
    fractions[0] = min(fractions[0] * _HAIR, 1.0)
    return levels_db, fractions


def covered_range(interferer: TableInterferer) -> str:
    """Return the range of percentages that the table covers, in words for a warning."""
    return f"{min(interferer.percent):g} to {max(interferer.percent):g} % of the time"
