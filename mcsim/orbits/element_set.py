"""One satellite's mean elements, however its file spells them."""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from mcsim.base.errors import StudyError

# SGP4 counts its epochs in days from here.
EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)


class ElementSet(NamedTuple):
    number: int
    epoch_days: float
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    anomaly_deg: float
    drag: float

    def checked(self) -> "ElementSet":
        if not all(map(math.isfinite, self)):
            raise StudyError("an element is not a finite number; mend or remove this set")
        ranges = {
            "revolutions_per_day": (0.05, 20),
            "eccentricity": (0, 0.9999),
            "inclination_deg": (0, 180),
            "epoch_days": (0, 73_000),
        }
        for name, (low, high) in ranges.items():
            if not low <= getattr(self, name) <= high:
                raise StudyError(
                    f"{name} is {getattr(self, name):g}, outside {low:g} to {high:g}; "
                    "mend or remove this set"
                )
        return self


def epoch_days(moment: datetime) -> float:
    """A time with no zone is UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH_ZERO) / timedelta(days=1)
