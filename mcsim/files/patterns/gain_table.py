"""Read an antenna's pattern from a table, and work out what its gains are measured from."""

import re
from pathlib import Path

import numpy as np

from mcsim.base.decibels import from_db, to_db
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.notes import Notes
from mcsim.files.patterns.columns import Vocabulary, has_decibels, words_of
from mcsim.files.patterns.shapes import (
    DIPOLE_DBI,
    LEAST_PLANES_OF_A_MESH,
    Cut,
    Mesh,
    Pattern,
    az_el_directions,
    mesh_of,
    polar_directions,
)
from mcsim.files.patterns.table import AngleTable, curves_of, cuts_of, read_angle_table

_VOCABULARY = Vocabulary(
    {"angle_deg": ("off-axis angle", "off-axis", "phi", "theta"), "gain_dbi": ("gain",)},
    {
        "angle": "(off ?)?(axis|boresight|nadir)( phi| theta)?|(phi|theta) off axis|"
        "offset|scan|cone|separation",
        "theta": "theta",
        "phi": "phi",
        "azimuth": "az|azimuth|horizontal",
        "elevation": "el|elev|elevation|vertical",
    },
    r"gain|directivity|\b(amplitude|magnitude|level|attenuation|loss|discrimination|g db\w*)\b|"
    r"\b(power|pattern|response) db",
)
_RELATIVE = re.compile(r"\b(dbc|dbr|dbm|dbw|rel|relative|norm|normali[sz]ed|gmax|eirp)\b")
_LOSS = re.compile(r"\b(attenuation|loss|discrimination|down|below)\b")
_ABSOLUTE = re.compile(r"\bdb(i[cl]?|d)\b")
_LINEAR = re.compile(r"\b(lin|linear|ratio|numeric|mag|v m|w|mw)\b")
# A range's receiver gives these in dB from any level that it likes.
_UNCALIBRATED = re.compile(
    r"^(?!.*(gain|directivity)).*\b(amplitude|magnitude|level|power|response)"
)


def read_gain_table(path: Path, notes: Notes) -> Pattern:
    """Return the cuts or meshes in a table of gains."""
    table = read_angle_table(path, _VOCABULARY, notes, _absolute_first)
    words = {at: words_of(table.headings[at]) for at in table.columns.levels}
    for at, own in words.items():
        gains, heading = table.numbers[at], table.headings[at]
        if not has_decibels(heading) and _LINEAR.search(own):
            raise StudyError(f"has {shown(heading)}, which is not in dB; give the gain in dBi")
        if not has_decibels(heading) and not np.any(gains < 0) and np.any(gains < 0.5):
            notes.warn(f"{shown(heading)} has no unit, and is taken as dB and not as a ratio")
        if _LOSS.search(own) and not np.any(gains < -1):
            table.numbers[at] = -gains
            notes.say(f"{shown(heading)} is taken as dB below the peak")
        elif _RELATIVE.search(own) and np.nanmin(gains) == gains[0] == 0 and np.nanmax(gains) > 20:
            table.numbers[at] = -gains
            notes.warn(f"{shown(heading)} rises from 0, and is taken as dB below the peak")
        if re.search(r"\bdbd\b", own):
            table.numbers[at] = gains + DIPOLE_DBI
            notes.say(f"{shown(heading)} is raised by {DIPOLE_DBI} dB, from dBd to dBi")
    if not any(map(_ABSOLUTE.search, words.values())):
        for title in table.titles:
            if re.search(r"(?<!\d )\bdbd\b", words_of(title)):
                notes.warn(f"the line {shown(title)} is not used; put dBd in the gain's heading")
    _raise_normalised(table, words, notes)
    _add_components(table, words, notes)
    gains = np.concatenate([table.numbers[at] for at in words])
    # Where the heading does not say dBi, a peak of 0 dB is no coincidence.
    is_normalised = abs(np.nanmax(gains)) <= 0.05 and np.nanmin(gains) < -3
    is_relative = any(
        _is_relative(own) or (is_normalised and not _ABSOLUTE.search(own)) for own in words.values()
    )
    return Pattern(_parts(table, notes), bool(is_relative), is_table=True)


def _is_relative(words: str) -> bool:
    if re.search(r"\biso(trop\w*)?\b", words):
        return False
    is_uncalibrated = _UNCALIBRATED.search(words) and not _ABSOLUTE.search(words)
    return bool(_RELATIVE.search(words) or _LOSS.search(words) or is_uncalibrated)


def _raise_normalised(table: AngleTable, words: dict[int, str], notes: Notes) -> None:
    """Give a column that peaks at 0 dB, beside others in dBi, the peak of those others."""
    peaks = {at: np.fmax.reduce(table.numbers[at]) for at in words}
    top_dbi = max((peaks[at] for at, own in words.items() if _ABSOLUTE.search(own)), default=0)
    for at, own in words.items():
        if top_dbi > 3 and abs(peaks[at]) <= 0.05 and not _ABSOLUTE.search(own):
            table.numbers[at] = table.numbers[at] + top_dbi
            notes.warn(
                f"{shown(table.headings[at])} peaks at 0 dB, so it is taken as relative to the "
                f"peak of {top_dbi:g} dBi"
            )


def _add_components(table: AngleTable, words: dict[int, str], notes: Notes) -> None:
    """Gain(Theta) and Gain(Phi) are two polarisations of one field, and not two cuts."""
    pair = [
        [at for at, own in words.items() if re.search(rf"gain ?{name}\b(?! \d)", own)]
        for name in ("theta", "phi")
    ]
    if "theta" in table.columns.angles.values() and len(pair[0]) == len(pair[1]) == 1:
        (first,), (second,) = pair
        if np.any(np.isnan(table.numbers[first]) != np.isnan(table.numbers[second])):
            raise StudyError("has a row with one of the two polarisations only; fill it in")
        powers = (from_db(np.clip(table.numbers[at], -1000, 1000)) for at in (first, second))
        table.numbers[first] = table.numbers[second] = to_db(np.add(*powers))
        notes.warn(
            f"{shown(table.headings[first])} and {shown(table.headings[second])} are taken as two "
            "polarisations, and their powers are added"
        )


def _absolute_first(headings: dict[int, str]) -> list[int]:
    """Gains in dBi and gains from the peak cannot share an envelope, so the first are preferred."""
    in_db = [at for at, each in headings.items() if not _LINEAR.search(words_of(each))]
    in_db = [at for at in headings if at in in_db or has_decibels(headings[at])] or list(headings)
    return [at for at in in_db if not _is_relative(words_of(headings[at]))] or in_db


def _parts(table: AngleTable, notes: Notes) -> list[Cut] | list[Mesh]:
    """Return meshes if two columns of angles span a part of the sphere, and otherwise cuts."""
    columns = table.columns
    main = next(iter(columns.levels.values()))
    kinds = {columns.angles[at]: at for at in (main, *columns.labels) if at in columns.angles}
    if kinds.keys() not in ({"theta", "phi"}, {"azimuth", "elevation"}):
        return cuts_of(table, notes)
    (other,) = set(kinds.values()) - {main}
    first, second = table.numbers[main], table.numbers[other]
    if np.isnan(second).any():
        raise StudyError(f"has a row with no {shown(table.headings[other])}; fill it in")
    if np.ptp(first) == 0:  # one cut, along the other angle
        labels = [at for at in columns.labels if at != other]
        swapped = columns._replace(levels=dict.fromkeys(columns.levels, other), labels=labels)
        return cuts_of(table._replace(columns=swapped), notes)
    if len(np.unique(second)) < (LEAST_PLANES_OF_A_MESH if "theta" in kinds else 2):
        return cuts_of(table, notes)
    directions = (polar_directions if "theta" in kinds else az_el_directions)(first, second)
    return [
        mesh_of(name, first[rows], second[rows], directions[rows], table.numbers[level][rows])
        for name, level, rows in curves_of(table, notes, but=[other])
    ]
