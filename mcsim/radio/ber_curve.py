"""A modem's bit error ratio against C/N."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.described import column
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, check_same_length
from mcsim.base.phrases import counted
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import UNSCALED, Headings
from mcsim.files.notes import Notes

Ber = Annotated[Number, Field(gt=0, lt=0.5)]
# C/N0 is a density, and a margin is no threshold.
CN_HEADING = re.compile(
    r"^(?!.*\b(margin|dbhz|db hz|linear)\b).*\b(es ?n[0o]|c ?n|cnr|cnir|cinr|s n|snr|sinr)\b"
)


class BerCurve(Tabled):
    """A modem's bit error ratio (BER) against C/N, which turns a BER objective into a C/N.

    The BER must fall as C/N rises. The interpolation between rows follows equation 91 of
    Recommendation ITU-R S.1323 (1997).
    """

    _headings: ClassVar[Headings] = {
        "cn_db": ("Eb/N0", "Eb/No", "CNR", CN_HEADING, re.compile(r"\beb ?n[0o]\b")),
        "ber": (
            "bit error ratio",
            "bit error rate",
            re.compile(rf"^{UNSCALED}(?!.*(log|percent)).*\b(ber\b|bit error)"),
        ),
    }

    cn_db: Numbers[Annotated[tuple[Decibels, ...], Field(min_length=2)]] = column(
        "The C/N of each row."
    )
    ber: Numbers[tuple[Ber, ...]] = column(
        "The bit error ratio at each C/N. Between rows log(-log BER) is linear in dB, and it is "
        "never extrapolated."
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        found = super()._from_file(path, keys, notes)
        rows = sorted(zip(found["cn_db"], found["ber"], strict=True))
        kept = _without_flat_ends(rows)
        if len(kept) == len(rows) or len(kept) < 2:
            return found
        notes.warn(
            f"the BER is 0, 0.5 or no longer falls in {counted(len(rows) - len(kept), 'row')} at "
            f"the ends, so the curve is used from {kept[0][0]:g} to {kept[-1][0]:g} dB"
        )
        return {"cn_db": [cn_db for cn_db, _ in kept], "ber": [ber for _, ber in kept]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_same_length("cn_db", self.cn_db, "ber", self.ber)
        for (cn_db, ber), (next_db, next_ber) in pairwise(_rows(self)):
            if next_db == cn_db or next_ber >= ber:
                raise StudyError(
                    f"is {ber:g} at {cn_db:g} dB and {next_ber:g} at {next_db:g} dB; "
                    "give a BER that falls as C/N rises",
                    ("ber",),
                )
        return self


def _without_flat_ends(rows: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Drop the rows of a measured curve from before the modem locks and after errors stop."""
    first, last = 0, len(rows) - 1
    while first < last and (0.5 <= rows[first][1] <= 1 or rows[first][1] == rows[first + 1][1]):
        first += 1
    while first < last and rows[last][1] in (0, rows[last - 1][1]):
        last -= 1
    return rows[first : last + 1]


def _rows(curve: BerCurve) -> list[tuple[float, float]]:
    """Return the curve's pairs of C/N in dB and BER, in order of rising C/N."""
    return sorted(zip(curve.cn_db, curve.ber, strict=True))


def cn_db_at_ber(curve: BerCurve, ber: float) -> float:
    """Return the C/N in dB at which the BER is `ber`. Raises `StudyError` beyond the curve."""
    if not min(curve.ber) <= ber <= max(curve.ber):
        raise StudyError(
            f"{ber:g} lies outside victim.ber_curve ({min(curve.ber):g} to {max(curve.ber):g}); "
            "extend the curve"
        )
    cn_db, bers = np.array(_rows(curve)).T
    return float(np.interp(np.log(-np.log(ber)), np.log(-np.log(bers)), cn_db))
