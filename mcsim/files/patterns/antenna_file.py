"""Read an antenna's pattern in any format, as one curve from 0 to 180 degrees off the axis."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.phrases import counted, listed
from mcsim.files.notes import Notes
from mcsim.files.patterns.beam_axis import angles_from, cut_axes, has_two_sides, mesh_axis
from mcsim.files.patterns.envelope import Curve, folded, upper_envelope, warn_of_folding, wrapped
from mcsim.files.patterns.gain_table import read_gain_table
from mcsim.files.patterns.grasp import (
    is_grasp_cut,
    is_grasp_grid,
    read_grasp_cuts,
    read_grasp_grids,
)
from mcsim.files.patterns.msi import is_msi, read_msi
from mcsim.files.patterns.number_lines import Line, filled_lines, number_rows, numbers_in
from mcsim.files.patterns.peaks import raised_to_one_peak
from mcsim.files.patterns.runs import separate_cuts
from mcsim.files.patterns.shapes import NULL_DB, Cut, Mesh, Pattern
from mcsim.files.patterns.stk import is_stk, read_stk
from mcsim.files.text import open_text, read_text
from mcsim.files.workbook import is_workbook

_START_CHARACTERS = 20_000
# Angles that were rounded, or written in radians, may miss 0 or 180 by this much.
_ROUNDING_DEG = 0.01


def read_pattern(
    path: Path, notes: Notes, peak_dbi: float | None = None, axis_deg: float | None = None
) -> tuple[Curve, Floats | None, bool]:
    """Return the gain against the off-axis angle, its lift, and whether it is relative to the peak.

    The lift is the dB by which each row rises if every curve is first raised to the highest peak.
    It is None if no row does.

    `axis_deg` is the file's angle at which the axis lies, and is worked out if it is None.
    `peak_dbi` only helps with that, and is not applied.
    """
    pattern = _parsed(path, notes)
    parts = _without_nulls(pattern.parts, notes)
    top_db = max(part.levels.max() for part in parts)
    if top_db > -NULL_DB:
        raise StudyError(f"has a gain of {top_db:g}; give gains in dB, and not as ratios")
    # Gains that peak at 0 dB say nothing about the power, whatever their heading.
    offset_db = None if pattern.is_relative or abs(top_db) <= 1 else 0.0
    offset_db = offset_db if peak_dbi is None else peak_dbi - top_db
    cuts = [part for part in parts if isinstance(part, Cut)]
    for cut in cuts:
        _check_span(cut)
    axes = [axis_deg] * len(cuts) if axis_deg is not None else []
    axes = axes or (cut_axes(cuts, offset_db) if cuts else [])
    if axis_deg is None and (moved := [f"{axis:g}" for axis in axes if wrapped(axis)]):
        _warn_of_move(notes, f"at {listed(dict.fromkeys(moved))} degrees")
    if len(parts) == len(cuts) == 1 and not axes[0] and _is_off_axis(cuts[0], pattern.is_table):
        return _completed((cuts[0].angles, cuts[0].levels), notes), None, pattern.is_relative
    groups = [(cut.name, [folded(cut, axis)]) for cut, axis in zip(cuts, axes, strict=True)]
    sides = "the two sides of the axis" * bool(any(axes) or any(map(has_two_sides, cuts)))
    for mesh in (part for part in parts if isinstance(part, Mesh)):
        groups.append((mesh.name, _mesh_curves(mesh, axis_deg, notes)))
        sides = "the directions all round the axis"
    curves = [curve for _, own in groups for curve in own]
    envelope = upper_envelope(curves)
    warn_of_folding(notes, [part.name for part in parts], sides, curves, envelope)
    whole = _completed(envelope, notes)
    if not (raised := raised_to_one_peak(groups, notes)):
        return whole, None, pattern.is_relative
    lift_db = np.maximum(_completed(upper_envelope(raised), None)[1] - whole[1], 0).round(9)
    return whole, lift_db if lift_db.any() else None, pattern.is_relative


def _is_off_axis(cut: Cut, is_table: bool) -> bool:
    """Whether a lone cut's rows can stand as they are. A plain table must then reach 180."""
    low, high = cut.angles[[0, -1]]
    if is_table and low >= 0 and high < 180 - _ROUNDING_DEG:
        raise StudyError(
            f"angle_deg runs from {low:g} to {high:g}; it must run from 0 to 180, so add a row "
            "with the gain behind the antenna"
        )
    return bool(low >= 0 and high <= 180 + _ROUNDING_DEG)


def _is_bare(start: list[Line]) -> bool:
    return len(start) > 2 and all(len(numbers_in(text)) == 2 for _, text in start[:-1])


def _read_bare(lines: list[Line], notes: Notes) -> Pattern:
    angles, gains = number_rows(lines, 2, "the angle and the gain").T
    notes.warn(
        f"there is no header, so the {counted(len(lines), 'row')} are taken as an angle in degrees "
        "and a gain in dBi; add the header angle_deg, gain_dbi if that is right"
    )
    return Pattern(separate_cuts("", angles, gains, notes), abs(gains.max()) <= 0.05)


_FORMATS: dict[Callable[[list[Line]], bool], Callable[[list[Line], Notes], Pattern]] = {
    is_stk: read_stk,
    is_msi: read_msi,
    is_grasp_grid: read_grasp_grids,
    is_grasp_cut: read_grasp_cuts,
    _is_bare: _read_bare,
}


def _parsed(path: Path, notes: Notes) -> Pattern:
    """A format is known by its content, because programs and people choose any extension."""
    if not is_workbook(path):
        with open_text(path, 2048) as file:
            start = filled_lines(file.read(_START_CHARACTERS))
        for is_its, read in _FORMATS.items():
            if is_its(start):
                return read(filled_lines(read_text(path)), notes)
    return read_gain_table(path, notes)


def _without_nulls(parts: Sequence[Cut | Mesh], notes: Notes) -> list[Cut | Mesh]:
    if count := sum(int(np.sum(part.levels < NULL_DB)) for part in parts):
        notes.warn(
            f"each gain below {NULL_DB:g} dB ({counted(count, 'row')}) is taken as a null of that "
            "depth; remove any row that marks a missing value so"
        )
    return [part._replace(levels=np.maximum(part.levels, NULL_DB)) for part in parts]


def _check_span(cut: Cut) -> None:
    low, high = cut.angles[[0, -1]]
    span = f"has angles from {low:g} to {high:g}"
    if high - low > 360 + _ROUNDING_DEG or low == high:
        raise StudyError(f"{span}; give a cut of at most one turn, such as 0 to 180 degrees")
    if any(abs(high - turn) < 0.002 for turn in (np.pi, 2 * np.pi)):
        raise StudyError(f"{span}, which look like radians; give degrees, or name the unit")


def _mesh_curves(mesh: Mesh, axis_deg: float | None, notes: Notes) -> list[Curve]:
    """Return each line of a mesh against the off-axis angle."""
    if axis_deg not in (None, 0, 180):
        raise StudyError("has two angles for each gain, so axis_deg can only be 0 or 180")
    axis = mesh_axis(mesh) if axis_deg is None else np.array([0, 0, -1.0 if axis_deg else 1.0])
    if axis_deg is None and axis[2] != 1:
        _warn_of_move(notes, f"{np.degrees(np.arccos(axis[2])):.4g} degrees from the file's 0")
    angles = angles_from(mesh.directions, axis)
    curves = [(angles[line], mesh.levels[line]) for line in mesh.lines]
    # A mesh with an even number of rows has no point on the axis.
    nearest = np.argsort(angles)[:4]
    if (
        0
        < angles[nearest[0]]
        <= np.ptp(angles_from(mesh.directions[nearest], mesh.directions[nearest[0]]))
    ):
        curves.append((np.array([0, angles[nearest[0]]]), np.full(2, mesh.levels[nearest].max())))
    return curves


def _warn_of_move(notes: Notes, where: str) -> None:
    notes.warn(
        f"the beam peaks {where}, so off-axis angles are counted from there; add axis_deg = 0 to "
        "keep the file's own axis"
    )


def _completed(curve: Curve, notes: Notes | None) -> Curve:
    """Return a curve that runs from 0 to 180 degrees."""
    angles, gains = curve[0].copy(), curve[1]
    if angles[0] > _ROUNDING_DEG:
        raise StudyError(
            f"has no gain within {angles[0]:g} degrees of the axis; add a row for the axis, so "
            "that the angles run from 0 to 180"
        )
    angles[0] = 0
    if angles[-1] >= 180 - _ROUNDING_DEG:
        angles[-1] = 180
        return np.minimum(angles, 180), gains
    # The last row alone may lie in a null.
    held_db = gains[angles >= 0.9 * angles[-1]].max()
    if notes:
        notes.warn(
            f"the pattern ends {angles[-1]:.4g} degrees off the axis, so from there to 180 it is "
            f"held at {held_db:.4g} dB, the highest gain in the last tenth of its angles; add rows "
            "out to 180 if the antenna has more"
        )
    return np.append(angles, [angles[-1], 180]), np.append(gains, [held_db, held_db])
