"""Keep one element set for each satellite, though a file may repeat sets or share numbers.

A catalogue's history lists one satellite at many epochs, and may issue a set twice. A filing may
give many satellites one number. Names tell them apart where they can, and orbits otherwise.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from mcsim.base.phrases import counted, listed
from mcsim.files.notes import Notes
from mcsim.orbits.element_set import Entry
from mcsim.orbits.succession import likely_matches, misfit

# Numbers that programs give to satellites that have none. 339,999 is Z9999.
_PLACEHOLDERS = {0, 1, 88_888, 339_999, *(10**digits - 1 for digits in range(5, 10))}
_UNNUMBERED = -1
_NO_NAME = re.compile(r"(OBJECT[A-Z]{1,3}|TBA.*|TBD|UNKNOWN|NONE|NA)")
_DESIGNATOR = re.compile(r"(?:\d\d)?(\d\d)-?(\d{3}) *([A-Z]{1,3})")
_SAME_EPOCH_DAYS = 1 / 86_400
# Within so many days, no satellite strays so many degrees from its plane, or along its orbit.
_PLANE_PROOF, _ALONG_PROOF = (0.99, 5.0), (0.1, 1.0)
# Two issues of one set differ by less than this in revolutions a day, and in eccentricity.
_SHAPE_PROOF = 0.01
# A catalogue's history has a few faulty sets, so up to this share of its steps may be jumps.
_SHARE_OF_FAULTS = 0.2

_Key = TypeVar("_Key")
_History = list[Entry]
"""The sets of one satellite, with the one to use first."""


def one_per_satellite(entries: list[Entry], notes: Notes) -> list[Entry]:
    """Return each satellite's newest set, in the order of the file, and warn of the others.

    Of two issues at one epoch, the later is kept if the file shows which, or else the first.
    """
    by_number = _grouped(entries, lambda each: max(each.elements.number, _UNNUMBERED))
    histories: list[_History] = []
    shared: dict[int, int] = {}
    for number, own in by_number.items():
        if len(own) == 1:
            histories.append(own)
            continue
        own.sort(key=lambda each: (each.elements.epoch_days, each.issue), reverse=True)
        found = list(_satellites(own, number in _PLACEHOLDERS or number == _UNNUMBERED))
        histories += [_latest_issue_first(each) for each in found]
        if len(found) > 1 and number != _UNNUMBERED:
            shared[number] = len(found)
    order = {id(each): index for index, each in enumerate(entries)}
    kept = sorted((each[0] for each in histories), key=lambda each: order[id(each)])
    _warn_of_left_out(histories, lambda each: order[id(each)], notes)
    if shared:
        notes.warn(
            f"{sum(shared.values()):,} satellites share the catalogue "
            f"number{'s' * (len(shared) > 1)} {listed(shared)}; their names or orbits differ, so "
            "all are kept"
        )
    orbits = _grouped(kept, lambda each: each.elements[1:])
    if twins := [each for own in orbits.values() for each in own[1:]]:
        notes.warn(
            f"the elements of another satellite are repeated in {some_of(twins)}, under a "
            "different number or name; each counts, so remove any that is the same satellite"
        )
    return kept


def some_of(entries: Sequence[Entry]) -> str:
    """Return "1 set (line 4)" or "3 sets (the first at line 4)"."""
    first = "the first at " * (len(entries) > 1)
    return f"{counted(len(entries), 'set')} ({first}{entries[0].where})"


def _satellites(entries: list[Entry], is_placeholder: bool) -> Iterator[_History]:
    """Part the sets under one number, which come newest first, into satellites."""
    if not is_placeholder and not _are_several(entries):
        yield entries
        return
    labels = [label for label in (_name, _designator) if all(map(label, entries))]
    groups = _grouped(entries, lambda each: tuple(label(each) for label in labels))
    for own in groups.values():
        is_one = len(own) == 1 or (len(groups) > 1 and not _are_several(own))
        yield from [own] if is_one else _by_orbit(own)


def _are_several(entries: list[Entry]) -> bool:
    """Whether the sets under one number, newest first, show that they are of several satellites."""
    # One misfit at the newest epoch is enough, because each of those sets could be used.
    if any(_cannot_be_one(entries[0], each) for each in entries if _is_reissue(each, entries)):
        return True
    for newer, older in pairwise(entries):
        # A satellite may be renamed.
        if _are_named_apart(newer, older) and not misfit(newer.elements, older.elements).is_none:
            return True
    distinct = list({each.elements: each for each in entries}.values())
    jumps = sum(_cannot_be_one(*pair) for pair in pairwise(distinct))
    return jumps > _SHARE_OF_FAULTS * (len(distinct) - 1)


def _cannot_be_one(newer: Entry, older: Entry) -> bool:
    """Whether two sets lie too far apart for any manoeuvre, in the time between them."""
    one, other = newer.elements, older.elements
    if one[2:] == other[2:]:  # at most the date was changed
        return False
    apart = misfit(one, other)
    reshaped = max(
        abs(one.revolutions_per_day - other.revolutions_per_day),
        abs(one.eccentricity - other.eccentricity),
    )
    return (
        (apart.days < _SAME_EPOCH_DAYS and reshaped > _SHAPE_PROOF)
        or (apart.days < _PLANE_PROOF[0] and apart.plane_deg > _PLANE_PROOF[1])
        or (
            apart.days < _ALONG_PROOF[0] and max(apart.along_deg, apart.plane_deg) > _ALONG_PROOF[1]
        )
    )


def _by_orbit(entries: list[Entry]) -> list[_History]:
    """Add each set to a satellite whose oldest set so far leads to it, or start another."""
    if all(_follows(*pair, may_thrust=True) for pair in pairwise(entries)):
        return [entries]
    # In a crowd, some set can always be reached by a manoeuvre, so none is allowed for.
    histories: list[_History] = []
    homes: list[_History] = []
    for each, near in zip(entries, likely_matches([e.elements for e in entries]), strict=True):
        home = next((homes[at] for at in near if _follows(homes[at][-1], each)), None)
        if home is None:
            histories.append(home := [])
        home.append(each)
        homes.append(home)
    return histories


def _follows(newer: Entry, older: Entry, *, may_thrust: bool = False) -> bool:
    apart = misfit(newer.elements, older.elements)
    is_in_reach = apart.is_none and (may_thrust or not apart.needs_thrust)
    return is_in_reach and not _are_named_apart(newer, older)


def _latest_issue_first(history: _History) -> _History:
    """Put first the latest issue at the newest epoch, which may have been rounded differently."""
    if len(history) == 1:
        return history
    latest = max((each for each in history if _is_reissue(each, history)), key=lambda e: e.issue)
    return [latest, *(each for each in history if each is not latest)]


def _is_reissue(entry: Entry, history: _History) -> bool:
    return abs(history[0].elements.epoch_days - entry.elements.epoch_days) < _SAME_EPOCH_DAYS


def _warn_of_left_out(
    histories: list[_History], place: Callable[[Entry], int], notes: Notes
) -> None:
    again: list[Entry] = []
    older: list[Entry] = []
    astray = []
    for history in histories:
        for newer, each in pairwise(history):
            (again if _is_reissue(each, history) else older).append(each)
            if misfit(newer.elements, each.elements).plane_deg > _PLANE_PROOF[1]:
                astray.append(each)
    if again:
        notes.warn(
            f"{some_of(sorted(again, key=place))} {'repeat' if again[1:] else 'repeats'} the "
            "satellite and epoch of another; a set that is issued twice counts once"
        )
    if older:
        are = "sets are older ones of the same satellites, and are"
        one = "set is an older one of the same satellite, and is"
        notes.warn(f"{len(older):,} {are if len(older) > 1 else one} left out")
    if astray:
        notes.warn(
            f"the orbit's plane in {some_of(sorted(astray, key=place))} is far from that of a "
            "newer set with the same number; to count it, give it a number of its own"
        )


def _grouped(entries: list[Entry], key: Callable[[Entry], _Key]) -> dict[_Key, list[Entry]]:
    groups = defaultdict(list)
    for each in entries:
        groups[key(each)].append(each)
    return groups


def _are_named_apart(one: Entry, other: Entry) -> bool:
    pairs = ((label(one), label(other)) for label in (_name, _designator))
    return any(first and second and first != second for first, second in pairs)


def _name(entry: Entry) -> str:
    """Return a name in one spelling, or nothing for one that stands in until a launch is sorted."""
    words = re.findall(r"[^\W_]+", entry.name.upper().removeprefix("0 "))
    return "" if _NO_NAME.fullmatch("".join(words)) else " ".join(words)


def _designator(entry: Entry) -> str:
    """Return an international designator as a TLE spells it, or nothing if it is not one."""
    found = _DESIGNATOR.fullmatch(entry.designator.upper())
    return "".join(found.groups()) if found else ""
