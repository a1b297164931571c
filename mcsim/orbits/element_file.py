"""Tell which form a file of element sets is in, read it, and say what it holds."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from mcsim.base.errors import StudyError, in_file
from mcsim.base.phrases import counted
from mcsim.files.notes import Notes
from mcsim.files.open_table import note_range
from mcsim.files.text import read_text
from mcsim.orbits.doubts import warn_of_odd_sets
from mcsim.orbits.element_set import EPOCH_ZERO, ElementSet, Entry
from mcsim.orbits.omm import parse_omm
from mcsim.orbits.omm_fields import ELEMENT_FIELDS
from mcsim.orbits.omm_text import csv_header, csv_records, kvn_records
from mcsim.orbits.omm_trees import json_records, xml_records
from mcsim.orbits.repeats import one_per_satellite, some_of
from mcsim.orbits.tle import ONE_FORM, parse_tle

# The form shows within this many characters of a file's start.
_SAMPLE = 200_000
_TLE_LINE = re.compile(r"^[^\S\n]*[12][^\S\n].{0,30}\d\.\d{4}", re.MULTILINE)
_WHOLE_TLE = re.compile(r"^1 .{40,}\n2 .{40}", re.MULTILINE)
_KVN_LINE = re.compile(r"^[^\S\n]*(CCSDS_\w+_VERS|MEAN.?ANOMALY)[^\S\n]*=", re.MULTILINE | re.I)
_TREE_FIELD = re.compile(r'(<|<\w+:|")mean.?motion\b', re.IGNORECASE)
_OPENING_COMMENTS = re.compile(r"(?:\s*+(?:#|//).*)*+")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector, whose walks over a large XML tree would double its reading."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read_sets(path: Path, notes: Notes) -> list[ElementSet]:
    """Return one element set for each satellite in a TLE or OMM file, in the file's order.

    A file that is malformed or holds no element sets raises `StudyError`.
    """
    text = read_text(path)
    with in_file(path):
        form, entries = _parse(text, notes)
        if not entries:
            raise StudyError(
                "holds no element sets; give a TLE file, or an OMM in KVN, XML, JSON or CSV"
            )
    kept = one_per_satellite(entries, notes)
    notes.say(
        f"{counted(len(entries), 'element set')} as {form}: {counted(len(kept), 'satellite')}"
    )
    _describe([each.elements for each in kept], form, notes)
    warn_of_odd_sets(kept, notes)
    if blank := [each for each in kept if not each.has_drag]:
        notes.warn(f"the drag term B* is blank in {some_of(blank)}, and is taken as 0")
    if doubtful := [each for each in kept if each.ephemeris_type in ("1", "3")]:
        notes.warn(
            f"the ephemeris type is 1 or 3 in {some_of(doubtful)}, which can mean SGP or PPT3; "
            "SGP4 is run all the same"
        )
    return [each.elements for each in kept]


def _parse(text: str, notes: Notes) -> tuple[str, list[Entry]]:
    """Return the name of a text's form, and its sets. Names and comments do not decide the form."""
    # Comments become empty lines, so that a parser's line numbers stay true.
    bare = _OPENING_COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
    start = bare.lstrip()[:_SAMPLE]
    has_tle = _TLE_LINE.search(start) is not None
    if start.startswith(("<", "[", "{")) and (not has_tle or _TREE_FIELD.search(start)):
        form, records = ("XML", xml_records) if start[0] == "<" else ("JSON", json_records)
        return f"OMM in {form}", parse_omm(records(bare, notes), notes)
    if _KVN_LINE.search(start):
        return "OMM in KVN", parse_omm(kvn_records(text, notes), notes)
    if header := csv_header(text[:_SAMPLE], may_be_comment=not has_tle):
        if found := _WHOLE_TLE.search("\n".join(text.split("\n", header[0])[: header[0]])):
            line = text.count("\n", 0, found.start()) + 1
            raise StudyError(f"has a TLE on line {line}, above a table of sets; {ONE_FORM}")
        return "OMM in CSV", parse_omm(csv_records(text, *header, notes), notes)
    if not has_tle and _TREE_FIELD.search(start):
        raise StudyError("seems to be an OMM in JSON or XML, but starts with other text; remove it")
    return "TLE", parse_tle(text, notes)


def _describe(sets: list[ElementSet], form: str, notes: Notes) -> None:
    """Say the range of the epochs and of each element."""
    columns = dict(zip(ElementSet._fields, zip(*sets, strict=True), strict=True))
    ends = (EPOCH_ZERO + timedelta(days=end(columns["epoch_days"])) for end in (min, max))
    span = " to ".join(dict.fromkeys(f"{each:%Y-%m-%d %H:%M:%S}" for each in ends))
    notes.say(f"epochs: {span} UTC, of mean elements for SGP4 in the TEME frame")
    for key, field in ELEMENT_FIELDS.items():
        on_line = "each first line" if key == "drag" else "each second line"
        note_range(notes, key, on_line if form == "TLE" else field, columns[key])
