"""One satellite's mean orbital elements, whether they came from a TLE or an OMM."""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from mcsim.base.errors import KeyPath, StudyError
from mcsim.base.messages import shown

# SGP4 counts its epochs in days from here.
EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
CATALOGUE_NUMBER = r"[A-HJ-NP-Za-hj-np-z][0-9]{4}|[0-9]{1,9}"
ONLY_SGP4 = "mcsim runs plain SGP4, which would misplace the satellite, so give sets fitted for it"
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_RANGES = {
    "revolutions_per_day": (0.05, 20),
    "eccentricity": (0, 0.9999),
    "inclination_deg": (0, 180),
    "epoch_days": (0, 73_000),
}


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
        if fault := out_of_range(self):
            raise StudyError(f"{' '.join(fault)}; mend or remove this set")
        return self


class Entry(NamedTuple):
    """An element set, with what else its file says of it.

    `where` is its place in the file, such as "line 4". `designator` is the international one. Of
    two issues of one set, the later has the greater `issue`.
    """

    elements: ElementSet
    where: str
    name: str
    designator: str
    issue: tuple[str, int]
    ephemeris_type: str
    has_drag: bool


def out_of_range(elements: ElementSet) -> tuple[str, str] | None:
    """Return the name of the first element that is out of range and what is wrong, or None."""
    for name, (low, high) in _RANGES.items():
        if not low <= (value := getattr(elements, name)) <= high:
            return name, f"is {value:g}, outside {low:g} to {high:g}"
    return None


def catalogue_number(text: str) -> int:
    """Decode a match of `CATALOGUE_NUMBER`. In the Alpha-5 form a letter stands for 10 to 33."""
    if text.isdigit():
        return int(text)
    return (10 + _ALPHA_5.index(text[0].upper())) * 10_000 + int(text[1:])


def check_ephemeris_type(code: str, field: str, key: KeyPath = ()) -> None:
    """Raise `StudyError` if an ephemeris type marks elements that SGP4 cannot propagate."""
    if code not in ("", "0", "1", "2", "3"):
        theory = {"4": "SGP4-XP", "6": "special perturbations"}.get(code, "another theory")
        raise StudyError(f"{field} is {shown(code)}, which means {theory}; {ONLY_SGP4}", key)


def epoch_days(moment: datetime) -> float:
    """Return the days from `EPOCH_ZERO` to `moment`, which is taken as UTC if it has no zone."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH_ZERO) / timedelta(days=1)
