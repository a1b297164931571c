"""Warn of element sets that can be propagated, but may not be what the user meant."""

import math
import re
from collections.abc import Sequence

from mcsim.files.notes import Notes
from mcsim.orbits.element_set import Entry
from mcsim.orbits.repeats import some_of

# How catalogues end the names of debris and of rocket bodies.
_JUNK_NAME = re.compile(r"\b(DEB|R/B)\b")
_JUNK_TYPES = ("DEBRIS", "ROCKET BODY", "DEB", "R/B")
_HAS_SECONDS = re.compile(r":\d\d:\d|T\d{6}")
_LARGEST_ANGLE_DEG = 720
# In radians a minute, the mean motion of the lowest orbit is under this.
_FASTEST_PER_MINUTE = 0.075


class Doubts:
    """Gathers the records of an OMM whose other fields cast doubt on their elements."""

    def __init__(self) -> None:
        self._decayed: list[Entry] = []
        self._junk: list[Entry] = []
        self._coarse: list[Entry] = []
        self._is_catalogued = False

    def add(self, entry: Entry, fields: dict[str, str]) -> None:
        if fields.get("DECAY_DATE", "")[:1].isdigit():
            self._decayed.append(entry)
        if fields.get("OBJECT_TYPE") in _JUNK_TYPES and not _JUNK_NAME.search(entry.name):
            self._junk.append(entry)
        if "MEAN_ANOMALY" in fields and not _HAS_SECONDS.search(fields["EPOCH"]):
            self._coarse.append(entry)
            self._is_catalogued |= bool(re.match(r"0*[1-9]\d", fields.get("REV_AT_EPOCH", "")))

    def report(self, notes: Notes) -> None:
        if self._decayed:
            notes.warn(
                f"a DECAY_DATE is given in {some_of(self._decayed)}, but is not used; remove any "
                "satellite that has come down"
            )
        _warn_of_junk("OBJECT_TYPE", self._junk, notes)
        # A planned system has one round epoch for all its satellites, and needs no seconds.
        if self._is_catalogued or len({each.elements.epoch_days for each in self._coarse}) > 1:
            notes.warn(
                f"the EPOCH has no seconds in {some_of(self._coarse)}; if a spreadsheet dropped "
                "them, the satellites are misplaced along their orbits, so use the original file"
            )


def warn_of_odd_sets(entries: Sequence[Entry], notes: Notes) -> None:
    """Warn of sets that are named as debris, or whose elements seem to be in other units."""
    _warn_of_junk("name", [each for each in entries if _JUNK_NAME.search(each.name)], notes)
    largest = [max(map(abs, each.elements[5:8])) for each in entries]
    if huge := [e for e, angle in zip(entries, largest, strict=True) if angle > _LARGEST_ANGLE_DEG]:
        notes.warn(
            f"an angle is over {_LARGEST_ANGLE_DEG} degrees in {some_of(huge)}; it is used as it "
            "is, so check that it has not lost its decimal point"
        )
    tilt = max(each.elements.inclination_deg for each in entries)
    # Catalogues give degrees to four decimals, which a conversion to radians does not keep.
    if round(tilt, 4) != tilt and tilt <= math.pi and 0 < max(largest) <= math.tau:
        notes.warn("the angles are taken as degrees, though all are small enough to be radians")
    if all(
        each.elements.revolutions_per_day < _FASTEST_PER_MINUTE and each.elements.eccentricity < 0.1
        for each in entries
    ):
        notes.warn(
            "the mean motions are taken as revolutions a day, though all are small enough to be "
            "radians a minute"
        )


def _warn_of_junk(sign: str, entries: list[Entry], notes: Notes) -> None:
    if entries:
        notes.warn(
            f"the {sign} shows debris or a rocket body in {some_of(entries)}; each counts as a "
            "working satellite, so remove any that is not one"
        )
