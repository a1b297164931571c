"""Read STK's external antenna pattern files."""

import re

import numpy as np

from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.notes import Notes
from mcsim.files.patterns.number_lines import Line, number_rows, numbers_in
from mcsim.files.patterns.runs import separate_cuts
from mcsim.files.patterns.shapes import NULL_DB, Pattern, az_el_directions, mesh_of, polar_parts

# The angles in each type's columns, which the gain follows.
_TYPES = {
    "SymmetricPattern": ("the off-axis angle",),
    "PhiThetaPattern": ("phi", "theta"),
    "ThetaPhiPattern": ("theta", "phi"),
    "AzElPattern": ("azimuth", "elevation"),
    "ElAzPattern": ("elevation", "azimuth"),
}


def is_stk(start: list[Line]) -> bool:
    """Whether a file's first lines have STK's version stamp or its keyword for the data."""
    return any(re.match(r"stk\.v\.\d|patterndata$", text, re.IGNORECASE) for _, text in start)


def read_stk(lines: list[Line], notes: Notes) -> Pattern:
    """Return the pattern in a symmetric, polar or azimuth-elevation file, whose gains are dBi."""
    comments = [text for _, text in lines if text.startswith("#")]
    lines = [(number, bare) for number, text in lines if (bare := text.partition("#")[0].strip())]
    keywords, data = _sections(lines)
    kinds = [kind for kind in _TYPES if keywords.pop(kind.lower(), None)]
    if "ieee1979" in keywords:
        raise StudyError("holds two polarisations (IEEE1979); export one gain for each direction")
    if len(kinds) != 1:
        raise StudyError(f"must name one type of pattern; mcsim reads {listed(_TYPES)}")
    if not data:
        raise StudyError("has no rows below PatternData; add them")
    names = _TYPES[kinds[0]]
    rows = number_rows(data, len(names) + 1, listed([*names, "the gain"]))
    number, text = keywords.pop("numberofpoints", (0, ""))
    if text and numbers_in(_value(text)) != [len(rows)]:
        raise StudyError(
            f"line {number} says {shown(text)}, but PatternData has {counted(len(rows), 'row')}; "
            "check that the file is whole, and mend the count"
        )
    number, text = keywords.pop("angleunits", (0, "AngleUnits Degrees"))
    if not (unit := _value(text).lower()).startswith(("deg", "rad")):
        raise StudyError(f"line {number} is {shown(text)}; give Degrees or Radians")
    if unit.startswith("rad"):
        rows[:, :-1] = np.round(np.degrees(rows[:, :-1]), 9)
    gains, angles = rows[:, -1], dict(zip(names, rows.T, strict=False))
    if is_linear := bool(keywords.pop("gainvalueslinearscale", None)):
        if gains.min() < 0:
            raise StudyError("has GainValuesLinearScale, but gains below 0; remove the keyword")
        gains = np.maximum(to_db(gains), NULL_DB)
    notes.say(
        f"STK's {kinds[0]}: {counted(len(rows), 'row')} of {listed(names)} in {unit}, and the "
        f"gain {'as a ratio' if is_linear else 'in dBi'}"
    )
    if comments:
        notes.say(f"{counted(len(comments), 'comment')} passed over")
    for keyword, (number, text) in keywords.items():
        is_harmless = keyword == "3dbbeamwidth" or text.lower() == "orderofinterpolation 1"
        (notes.say if is_harmless else notes.warn)(f"line {number}, {shown(text)}, is not used")
    if "theta" in angles:
        return Pattern(polar_parts("", angles["theta"], angles["phi"], gains))
    if "azimuth" in angles:
        az, el = angles["azimuth"], angles["elevation"]
        return Pattern([mesh_of("", az, el, az_el_directions(az, el), gains)])
    return Pattern(separate_cuts("", rows[:, 0], gains, notes))


def _sections(lines: list[Line]) -> tuple[dict[str, Line], list[Line]]:
    """Return the line of each keyword, by that word in lower case, and the lines of data."""
    keywords: dict[str, Line] = {}
    for index, (number, text) in enumerate(lines):
        word, *rest = text.split()
        if word.lower() == "patterndata":
            return keywords, [each for each in lines[index + 1 :] if each[1][:3].lower() != "end"]
        if word.lower() in keywords and not numbers_in(text):
            raise StudyError(f"line {number} gives {shown(word)} again; keep one")
        if not word.lower().startswith(("stk.v.", "begin")):
            keywords[word.lower()] = number, " ".join([word, *rest])
    return keywords, []


def _value(text: str) -> str:
    return text.partition(" ")[2]
