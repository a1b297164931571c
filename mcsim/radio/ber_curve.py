"""A modem's bit error ratio against C/N."""

from itertools import pairwise
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.described import column
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, check_same_length
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings

Ber = Annotated[Number, Field(gt=0, lt=0.5)]


class BerCurve(Tabled):
    """A modem's bit error ratio (BER) against C/N, which turns a BER objective into a C/N.

    The BER must fall as C/N rises. The interpolation between rows follows equation 91 of
    Recommendation ITU-R S.1323 (1997).
    """

    _headings: ClassVar[Headings] = {
        "cn_db": ("Eb/N0", "Eb/No", "CNR"),
        "ber": ("bit error ratio", "bit error rate"),
    }

    cn_db: Numbers[Annotated[tuple[Decibels, ...], Field(min_length=2)]] = column(
        "The C/N of each row."
    )
    ber: Numbers[tuple[Ber, ...]] = column(
        "The bit error ratio at each C/N. Between rows log(-log BER) is linear in dB, and it is "
        "never extrapolated."
    )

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
