"""One satellite's mean orbital elements, whether they came from a TLE or an OMM."""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from mcsim.base.errors import StudyError

# SGP4 counts its epochs in days from here.
EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)


class ElementSet(NamedTuple):
    """The mean elements that SGP4 needs to propagate one satellite.

    `number` is the catalogue number, which is negative if the file gave none, and `epoch_days`
    counts from `EPOCH_ZERO`. The last three angles are the right ascension of the ascending node,
    the argument of perigee and the mean anomaly. `drag` is SGP4's B*, in inverse Earth radii.
    """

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
        """Return this set, or raise `StudyError` if an element is not finite or is out of range."""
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
    """Return the days from `EPOCH_ZERO` to `moment`, which is taken as UTC if it has no zone."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH_ZERO) / timedelta(days=1)
