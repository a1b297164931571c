"""Read antenna patterns in MSI Planet's format, whose files end in .msi or .pln."""

import re
from itertools import pairwise

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.notes import Notes
from mcsim.files.patterns.number_lines import Line, number_rows, numbers_in
from mcsim.files.patterns.runs import separate_cuts
from mcsim.files.patterns.shapes import DIPOLE_DBI, Cut, Pattern

_BLOCK = re.compile(r"(horizontal|vertical)(?:\s+(\d{1,9}))?", re.IGNORECASE)
_GAIN = re.compile(
    r"gain\s*(?:\(?(?P<before>db[id])\)?)?\s*(?P<value>[-+]?\d{1,3}(?:[.,]\d*)?)"
    r"\s*(?:\(?(?P<after>db[id]?)c?\)?)?",
    re.IGNORECASE,
)


def is_msi(start: list[Line]) -> bool:
    """Whether a file's first lines have a line such as `HORIZONTAL 360` above a row of numbers."""
    pairs = pairwise(start)
    return any(_BLOCK.fullmatch(text) and numbers_in(below) for (_, text), (_, below) in pairs)


def read_msi(lines: list[Line], notes: Notes) -> Pattern:
    """Return the horizontal and vertical cuts, whose rows are losses from the file's GAIN."""
    blocks: list[tuple[Line, list[Line]]] = []
    others: list[Line] = []
    for line in lines:
        if _BLOCK.fullmatch(line[1]):
            blocks.append((line, []))
        else:
            (blocks[-1][1] if blocks and not line[1][0].isalpha() else others).append(line)
    gains = [line for line in others if re.match(r"gain\b", line[1], re.IGNORECASE)]
    if len(gains) > 1:
        raise StudyError(f"line {gains[1][0]} gives GAIN again; keep one antenna in a file")
    peak_dbi = _peak_dbi(gains[0], notes) if gains else 0.0
    cuts: list[Cut] = []
    for heading, rows in blocks:
        angles, losses = _block(heading, rows).T
        name = heading[1].split()[0].lower()
        notes.say(f"MSI's {name} cut: {counted(len(rows), 'row')} of dB from the peak")
        # Some makers write the losses with a minus sign.
        if losses.min() < -1 < 1 < losses.max():
            raise StudyError(
                f"has losses of both signs below line {heading[0]}; give each in dB below the peak"
            )
        levels = peak_dbi + (losses if losses.max() < -losses.min() else -losses)
        cuts += separate_cuts(name, angles, levels, notes)
    if len({heading[1][0].lower() for heading, _ in blocks}) < 2:
        notes.warn("only one of the horizontal and vertical cuts is given, and stands for both")
    if unused := [shown(text) for number, text in others if (number, text) not in gains]:
        notes.say(f"not used: {listed(unused, 12)}")
    return Pattern(cuts, is_relative=not gains)


def _block(heading: Line, rows: list[Line]) -> Floats:
    number, text = heading
    count = text.split()[1:]
    if not rows or (count and int(count[0]) != len(rows)):
        raise StudyError(
            f"line {number} says {shown(text)}, but has {counted(len(rows), 'row')} below it; "
            "check that the file is whole, and mend the count"
        )
    return number_rows(rows, 2, "the angle and the loss")


def _peak_dbi(line: Line, notes: Notes) -> float:
    number, text = line
    if not (found := _GAIN.fullmatch(text)):
        raise StudyError(f"line {number} is {shown(text)}; write it as GAIN 17.5 dBi, or in dBd")
    value = float(found["value"].replace(",", "."))
    unit = (found["before"] or found["after"] or "").lower()
    peak_dbi = value if unit == "dbi" else value + DIPOLE_DBI
    if unit in ("dbi", "dbd"):
        notes.say(f"the peak gain from line {number}, {shown(text)}: {peak_dbi:g} dBi")
    else:
        notes.warn(
            f"GAIN on line {number} says neither dBi nor dBd, so it is taken as dBd, as the format "
            f"has it, which gives {peak_dbi:g} dBi; write the unit after it"
        )
    return peak_dbi
