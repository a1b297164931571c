"""Read levels against an angle that is seen from the ground: a pfd, or a gain by elevation."""

import math
import re
from pathlib import Path

import numpy as np

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.notes import Notes
from mcsim.files.open_table import note_range
from mcsim.files.patterns.columns import Vocabulary, words_of
from mcsim.files.patterns.envelope import Curve, folded, upper_envelope, warn_of_folding
from mcsim.files.patterns.shapes import Cut
from mcsim.files.patterns.table import AngleTable, cuts_of, read_angle_table

_ELEVATION = "(el|elev|elevation|arrival)( above horizon| above horizontal| delta| theta)?"
_PFD = Vocabulary(
    {"angle_deg": ("elevation", "alpha"), "pfd_dbw_m2_mhz": ("pfd",)},
    {"angle": "", "elevation": _ELEVATION, "gso-arc": "alpha|(alpha )?(gso|gso arc|arc)( alpha)?"},
    r"\bpfd\b|flux",
)
_GAIN = Vocabulary(
    {"angle_deg": ("elevation",), "gain_db": ("relative gain",)},
    {"angle": "", "elevation": _ELEVATION},
    "gain",
)
_BANDWIDTH = re.compile(r"(?<![\d.^m])(\d+(?:\.\d+)?)?[\s_]*(?<![a-z])([kmg]?)hz", re.IGNORECASE)
_IN_MHZ = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
# Far above what any satellite lays on the ground, in dB(W/(m^2 MHz)).
_MOST_PFD = -50.0


def read_pfd_table(path: Path, against: object, notes: Notes) -> dict[str, list[float]]:
    """Return the pfd in 1 MHz at each angle. `against` is the study's name for the angle."""
    table = read_angle_table(path, _PFD, notes)
    columns = table.columns
    kinds = {kind: at for at, kind in columns.angles.items() if kind != "angle"}
    if against in ("elevation", "gso-arc") and kinds and "angle" not in columns.angles.values():
        if against not in kinds:
            ((kind, at),) = kinds.items()
            raise StudyError(
                f"has the angle {shown(table.headings[at])}, but against is {shown(against)}; "
                f"give against = {shown(kind)}, or mend the heading"
            )
        if (own := kinds[str(against)]) in columns.labels:
            labels = [at for at in (*columns.labels, *kinds.values()) if at != own]
            columns = columns._replace(levels=dict.fromkeys(columns.levels, own), labels=labels)
    for at in columns.levels:
        table.numbers[at] = table.numbers[at] + _to_dbw_in_1_mhz(table, at, notes)
    cuts = cuts_of(table._replace(columns=columns), notes)
    angles, levels = _one_curve(cuts, notes, is_elevation=against != "gso-arc")
    if levels.max() > _MOST_PFD:
        notes.warn(
            f"the pfd reaches {levels.max():g} dB(W/(m^2 MHz)), which no satellite lays; check "
            "that it has its minus sign, and is not relative to a peak"
        )
    return _as_keys(_PFD, (angles, levels), notes)


def _to_dbw_in_1_mhz(table: AngleTable, at: int, notes: Notes) -> float:
    """Return the dB that turn a column into dB(W/m^2) in 1 MHz, by the unit in its heading."""
    heading = table.headings[at]
    words = words_of(heading)
    if re.search(r"\b(dbc|dbi|rel|relative|normali[sz]ed|eirp|cm2)\b", words):
        raise StudyError(f"has {shown(heading)}, which is no pfd; give it in dB(W/(m^2 MHz))")
    offset_db = -30.0 if re.search(r"\b(dbm|mw)\b", words) else 0.0
    # A heading may also name the carrier's frequency, which is in GHz or thousands of MHz.
    widths = {each for each in _widths_mhz(heading) if 0 < each <= 100}
    if len(widths) > 1:
        raise StudyError(f"has two bandwidths in {shown(heading)}; keep one")
    if not widths:
        titled = {each for title in table.titles for each in _widths_mhz(title) if 0 < each < 1}
        if titled or re.search(r"\bm ?2\b", words):
            notes.warn(f"{shown(heading)} names no bandwidth, and is taken to be in 1 MHz")
    elif widths != {1}:
        scale_db = -10 * math.log10(widths.pop())
        notes.warn(
            f"{shown(heading)} is changed by {scale_db:+.2f} dB to give the pfd in 1 MHz, as for a "
            "flat spectrum"
        )
        offset_db += scale_db
    return offset_db


def _widths_mhz(text: str) -> list[float]:
    found = _BANDWIDTH.findall(re.sub(r"m\^?-?2", " ", text[:200], flags=re.IGNORECASE))
    return [float(number or 1) * _IN_MHZ[prefix.lower()] for number, prefix in found]


def read_elevation_gain(path: Path, notes: Notes) -> dict[str, list[float]]:
    """Return the dB that are added to an e.i.r.p. at each elevation."""
    table = read_angle_table(path, _GAIN, notes)
    for at in table.columns.levels:
        if re.search(r"\b(db(i[cl]?|[dmw])|linear|ratio)\b", words_of(table.headings[at])):
            raise StudyError(
                f"has {shown(table.headings[at])}, but an e.i.r.p. already holds the antenna's "
                "gain; give dB from the direction of that e.i.r.p., under the heading gain_db"
            )
    return _as_keys(_GAIN, _one_curve(cuts_of(table, notes), notes, is_elevation=True), notes)


def _one_curve(cuts: list[Cut], notes: Notes, *, is_elevation: bool) -> Curve:
    """Return the upper envelope of the cuts, and of their two sides."""
    low, high = min(cut.angles[0] for cut in cuts), max(cut.angles[-1] for cut in cuts)
    if is_elevation and not -90 <= low <= high <= 180:
        raise StudyError(
            f"has elevations from {low:g} to {high:g}; give them from 0, the horizon, to 90"
        )
    if len(cuts) == 1 and low >= 0 and high <= (90 if is_elevation else 180):
        return cuts[0].angles, cuts[0].levels
    if not is_elevation:
        curves = [folded(cut, 0) for cut in cuts]
        sides = "the two sides of the arc" * bool(low < 0 < high or high > 180)
    else:
        if low < 0:
            notes.warn("the rows below 0 degrees are taken to be below the horizon, and left out")
        above = [_above_horizon(cut) for cut in cuts if cut.angles[-1] > 0]
        if not above:
            raise StudyError("has no elevation above 0; give them from 0, the horizon, to 90")
        curves = [(90 - own, levels) for own, levels in (folded(cut, 90) for cut in above)]
        sides = "the two sides of the zenith" * bool(high > 90)
    envelope = upper_envelope(curves)
    warn_of_folding(notes, [cut.name for cut in cuts], sides, curves, envelope)
    return envelope


def _above_horizon(cut: Cut) -> Cut:
    if cut.angles[0] >= 0:
        return cut
    is_above, level_db = cut.angles > 0, np.interp(0, cut.angles, cut.levels)
    return Cut(
        cut.name, np.append(0, cut.angles[is_above]), np.append(level_db, cut.levels[is_above])
    )


def _as_keys(vocabulary: Vocabulary, curve: Curve, notes: Notes) -> dict[str, list[float]]:
    found = dict(zip(vocabulary.keys, curve, strict=True))
    for key, column in found.items():
        note_range(notes, key, "the table as it is used", column.round(3))
    return {key: column.tolist() for key, column in found.items()}
