"""The names of an OMM's fields, and a record of them as any of its forms gives it."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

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
