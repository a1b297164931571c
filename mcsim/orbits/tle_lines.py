"""Cut one line of a two-line element set into its fields, or name the field at fault."""

import re

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.orbits.element_set import CATALOGUE_NUMBER

_DECIMAL = r"[-+]?\d*\.\d+(?:[EeDd]?[-+]\d\d?)?"
# The point before the digits is implied. A two-digit exponent takes the place of the sign.
_IMPLIED = r"[-+]?\d{1,6}[-+]\d(?:\d(?!\d))?|[-+]?\d{5,6} \d"
_EITHER = rf" *({_IMPLIED}|(?:(?<= )|(?=[-+])){_DECIMAL})"
_ANGLE = r"[-+]?\d{0,3}\.\d+"
_NUMBER = rf"(?: +({CATALOGUE_NUMBER})(?![\d.])| {{6}})"
# Each field's name, its pattern, and its columns, counted from the end of the line's head.
_Field = tuple[str, str, tuple[int, int]]
_HEADS = {
    1: {
        "catalogue number": rf"1{_NUMBER}[A-Za-z]?(?= )",
        "epoch": r"(.*?)(\d\d)([ \d]{2}\d\.\d+)(?=[ +-]|$)",
    },
    2: {"catalogue number": rf"2{_NUMBER}(?= )"},
}
_FIELDS: dict[int, list[_Field]] = {
    1: [
        ("first derivative of the mean motion", rf" *({_DECIMAL})", (1, 11)),
        ("second derivative of the mean motion", _EITHER, (12, 20)),
        ("drag term B*", rf"{_EITHER}(?= |$)(?! +[-+]?\d{{5}}[-+]\d)", (21, 29)),
        ("ephemeris type", r"(?: {1,4}(\w)(?= |$))?", (30, 31)),
        ("element set number", r"(.*)", (32, 37)),
    ],
    2: [
        ("inclination", rf" +({_ANGLE})(?= |$)", (1, 9)),
        ("right ascension of the node", rf" +({_ANGLE})(?= |$)", (10, 18)),
        ("eccentricity", r" +(\d{7}|0?\.\d+)(?= |$)", (19, 26)),
        ("argument of perigee", rf" +({_ANGLE})(?= |$)", (27, 35)),
        ("mean anomaly", rf" +({_ANGLE})(?= |$)", (36, 44)),
        # With fewer decimals, a digit may have been lost.
        ("mean motion", r" +(\d{1,2}\.\d{8})", (45, 56)),
        ("revolution number", r"([ \d]*)$", (56, 62)),
    ],
}
# What the columns may hold, where that is more than the patterns allow. SGP4 uses no derivative.
_IN_COLUMNS = {
    "first derivative of the mean motion": ".*",
    "second derivative of the mean motion": ".*",
    "drag term B*": rf"|[-+]?0+|[-+]? *\d+[-+ ]\d|{_IMPLIED}|{_DECIMAL}",
    "ephemeris type": r"\w?",
    "eccentricity": r"\d{0,7}",
    "mean motion": r"\d{1,2}\.(\d{8}|\d{1,6})",
}


def _joined(patterns: list[str]) -> re.Pattern[str]:
    """Join patterns so that none gives characters back, which could make two fields out of one."""
    return re.compile("".join(f"(?>{each})" for each in patterns), re.ASCII)


_HEAD = {which: _joined([*own.values()]) for which, own in _HEADS.items()}
_REST = {which: _joined([each[1] for each in own]) for which, own in _FIELDS.items()}


def fields_of(line: str, which: int) -> list[str]:
    """Return the texts of the fields of line `which` (1 or 2) of a set. A blank one is empty.

    Fields are first sought by pattern, because a six-digit number or a lost space shifts every
    column. Only the columns can show which field is blank, so they are tried next. A `StudyError`
    has a clause that names the field at fault.
    """
    if not line.startswith(str(which)):
        raise StudyError(f"it is line {line[0]} of one" if line else "the file ends")
    if not (head := _HEAD[which].match(line)):
        raise _first_fault(line, 0, _HEADS[which])
    if rest := _REST[which].match(line, head.end()):
        return [*head.groups(""), *rest.groups("")]
    tail, fields = line[head.end() :], _FIELDS[which]
    # The line must have its gaps in the standard columns, and lack no field but the last.
    gaps = "".join(tail[start - 1 : start] for _, _, (start, _) in fields[:-1])
    if gaps.strip() or len(tail) < fields[-2][2][1]:
        raise _first_fault(line, head.end(), {name: pattern for name, pattern, _ in fields})
    return [*head.groups(""), *(_in_columns(tail, *each) for each in fields)]


def _in_columns(tail: str, name: str, pattern: str, columns: tuple[int, int]) -> str:
    cell = tail[slice(*columns)]
    if name in _IN_COLUMNS:
        # An eccentricity's point is implied, so a blank at its end would change its size.
        text = cell.lstrip() if name == "eccentricity" else cell.strip()
        is_sound = re.fullmatch(_IN_COLUMNS[name], text, re.ASCII)
    else:
        is_sound = re.fullmatch(pattern, f" {cell.strip()}", re.ASCII)
    if not is_sound:
        raise StudyError(f"its {name} is {shown(cell.strip()) if cell.strip() else 'blank'}")
    return cell.strip()


def _first_fault(line: str, at: int, patterns: dict[str, str]) -> StudyError:
    """Return an error that names the first field whose pattern fails, from position `at` on."""
    for name, pattern in patterns.items():
        if not (found := re.compile(pattern, re.ASCII).match(line, at)):
            if name == "epoch":
                return StudyError("it has no epoch such as 26031.50000000")
            words = line[max(at, 1) :].split()
            return StudyError(f"its {name} is {shown(words[0]) if words else 'missing'}")
        at = found.end()
    raise AssertionError("the fields match one by one, so they match together")
