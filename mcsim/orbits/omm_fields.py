"""The names of an OMM's fields, and a record of them as any of its forms gives it."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

# The field that gives each element.
ELEMENT_FIELDS = {
    "revolutions_per_day": "MEAN_MOTION",
    "eccentricity": "ECCENTRICITY",
    "inclination_deg": "INCLINATION",
    "node_deg": "RA_OF_ASC_NODE",
    "perigee_deg": "ARG_OF_PERICENTER",
    "anomaly_deg": "MEAN_ANOMALY",
    "drag": "BSTAR",
}
# SGP4 would turn any other kind of elements into plausible, wrong positions.
REQUIRED_IF_GIVEN = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE", "SDP4", "SGP4/SDP4"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
}
TLE_FIELDS = ("TLE_LINE1", "TLE_LINE2")
USED = frozenset(
    [
        *ELEMENT_FIELDS.values(),
        *REQUIRED_IF_GIVEN,
        *TLE_FIELDS,
        *("EPOCH", "EPOCH_MICROSECONDS", "NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID", "DECAY_DATE"),
        *("CREATION_DATE", "ELEMENT_SET_NO", "EPHEMERIS_TYPE", "BTERM", "AGOM"),
    ]
)
_BY_LETTERS = {each.replace("_", ""): each for each in USED} | {
    "RAAN": "RA_OF_ASC_NODE",
    "ARGOFPERIGEE": "ARG_OF_PERICENTER",
    "ARGOFPERICENTRE": "ARG_OF_PERICENTER",
    "THEORY": "MEAN_ELEMENT_THEORY",
    "USERDEFINEDDECAYDATE": "DECAY_DATE",
    "USERDEFINEDTLELINE1": "TLE_LINE1",
    "EPHEMTYPE": "EPHEMERIS_TYPE",
    "REFERENCEFRAME": "REF_FRAME",
    **{f"{stem}{line}": f"TLE_LINE{line}" for stem in ("LINE", "TLE") for line in "12"},
}
# Other words for a satellite's name. They are not renamed, since a file's wrapper has names too.
OTHER_NAME = re.compile(r"(sat(ellite)?.?)?name|satellite|(tle.?)?line.?0|tle.?0", re.IGNORECASE)
# Unknown fields that may say how to read the elements, or whether a satellite counts.
MAY_MATTER = re.compile(
    r"(?<!cov_ref_)(?<!covref)frame(?!_?epoch)|theory|propagator|time.?(scale|zone)|status|active"
    r"|operational",
    re.IGNORECASE,
)
WITH_UNIT = re.compile(r"([^(\[]*)[(\[]([^()\[\]]*)[)\]]")


class Record(NamedTuple):
    """One satellite's fields as text, by `field_name`. A unit follows its value, in brackets.

    `where` is the record's place in the file, and `place_of` gives that of one of its fields.
    """

    where: str
    fields: dict[str, str]
    place_of: Callable[[str], str] | None = None


@lru_cache(maxsize=4096)
def field_name(key: str) -> str:
    """Spell a field's name as the standard does, as MEAN_MOTION for "Mean motion" or meanMotion.

    The name of a field that mcsim does not use stays as it is.
    """
    letters = re.sub(r"[^A-Z0-9]", "", key.upper().replace("B*", "BSTAR"))
    return _BY_LETTERS.get(letters, key.strip())


def may_repeat(key: str) -> bool:
    """Whether a field, such as COMMENT, can have two values in a record at no risk to a number."""
    return not (field_name(key) in USED or MAY_MATTER.search(key) or key.lower() == "tle")


def agreed(name: str, first: str, second: str) -> str:
    """Return the value of a field that a record gives twice, perhaps under two spellings.

    Raises `StudyError` if the two differ, and the field matters.
    """
    if first and second and _meaning(first) != _meaning(second) and not may_repeat(name):
        raise StudyError(
            f"has {name} twice in one set, as {shown(first)} and {shown(second)}; keep one"
        )
    return first or second


def _meaning(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.upper()
