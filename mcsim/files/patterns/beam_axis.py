"""Find the direction from which a pattern's off-axis angles are to be counted.

A peak away from 0 is either one beam, whose file counts angles from some other direction, or a ring
round the axis, as an isoflux antenna or a dipole has. Only a single beam is moved.
"""

from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.files.patterns.envelope import Curve, folded, upper_envelope, wrapped
from mcsim.files.patterns.shapes import Cut, Mesh, mean_gain_db

# A direction this far below the peak is outside the beam.
_OUTSIDE_DB = 10.0
# No isoflux pattern has its axis this far below its peak.
_HOLLOW_DB = 20.0
# A weaker cut, such as a cross-polar one, need not pass through the beam.
_WEAKER_DB = 6.0
# A ring whose mean gain is above this cannot be real.
_MOST_MEAN_DBI = 3.0
_NARROW_DEG = 20.0
_Z = np.array([0.0, 0.0, 1.0])


def cut_axes(cuts: Sequence[Cut], offset_db: float | None) -> list[float]:
    """Return the angle of the axis in each cut.

    `offset_db` turns the levels into dBi, and is None if that is unknown. Raises `StudyError` if a
    peak could be either a beam or a ring.
    """
    best = max(cuts, key=lambda cut: cut.levels.max())
    least_db, axis = best.levels.max() - _WEAKER_DB, _cut_axis(best, offset_db)
    return [_cut_axis(cut, offset_db) if cut.levels.max() > least_db else axis for cut in cuts]


def has_two_sides(cut: Cut) -> bool:
    """Whether a cut's angles lie on both sides of 0, as -90 to 90 and 0 to 360 do."""
    return bool(cut.angles[0] < 0 < cut.angles[-1] or cut.angles[0] < 180 < cut.angles[-1])


def _cut_axis(cut: Cut, offset_db: float | None) -> float:
    peak, top_db = _peak_deg(cut), cut.levels.max()
    off_axis, curve = float(abs(wrapped(peak))), upper_envelope([folded(cut, 0)])
    if curve[0][0] > _NARROW_DEG and off_axis in (90, 180):  # the rows never come near 0
        return peak
    if (axis_down_db := top_db - curve[1][0]) <= 3:
        return 0.0
    if has_two_sides(cut):
        mirror_db = np.interp(-peak, cut.angles, cut.levels, period=360)
        if off_axis > 170 or top_db - mirror_db > _OUTSIDE_DB:
            return peak
        if off_axis > 100 and axis_down_db > _OUTSIDE_DB:
            raise _ambiguous(f"peaks {off_axis:g} degrees to both sides of 0", 180)
        return 0.0
    if axis_down_db > _OUTSIDE_DB and (off_axis > 170 or off_axis == 90 == curve[0][-1]):
        return peak
    # No isoflux pattern peaks near 90 degrees, so a lesser hollow is enough there.
    is_sideways = offset_db is not None and abs(off_axis - 90) <= 10
    is_hollow = axis_down_db > (_OUTSIDE_DB if is_sideways else _HOLLOW_DB)
    if is_hollow and _is_no_ring(curve, off_axis, offset_db):
        if is_sideways:
            return peak
        raise _ambiguous(f"peaks at {peak:g} degrees, {axis_down_db:.0f} dB above 0 degrees", peak)
    return 0.0


def _is_no_ring(curve: Curve, peak_deg: float, offset_db: float | None) -> bool:
    """Whether a peak that has a side of its own each way may be a single beam."""
    angles, levels = curve
    if levels.max() - np.interp(2 * peak_deg, angles, levels) < _OUTSIDE_DB:
        return False
    if offset_db is None:
        return bool(np.ptp(angles[levels >= levels.max() - 3]) < _NARROW_DEG)
    return mean_gain_db(angles, levels + offset_db) > _MOST_MEAN_DBI


def _peak_deg(cut: Cut) -> float:
    """Rounding flattens the top of a beam, so this is the middle of the highest rows."""
    highest = cut.angles[cut.levels == cut.levels.max()]
    apart = wrapped(highest - highest[0])
    beside = apart[np.abs(apart) < _NARROW_DEG]
    middle = float(highest[0] + (beside.min() + beside.max()) / 2)
    is_flat = np.interp(middle, cut.angles, cut.levels, period=360) == cut.levels.max()
    return middle if is_flat else float(highest[0])


def _ambiguous(found: str, axis_deg: float) -> StudyError:
    return StudyError(
        f"{found}, which could be a beam that points at {axis_deg:g} or a ring round an axis at 0; "
        f"add axis_deg = {axis_deg:g} or axis_deg = 0 beside file"
    )


def mesh_axis(mesh: Mesh) -> Floats:
    """Return the unit vector of a mesh's axis, which is z unless one beam points elsewhere."""
    top_db, peak = mesh.levels.max(), mesh.directions[np.argmax(mesh.levels)]
    angles = angles_from(mesh.directions, _Z)
    if (axis_down_db := top_db - mesh.levels[np.argmin(angles)]) <= 3:
        return _Z
    peak_deg = angles[np.argmax(mesh.levels)]
    if peak_deg > 170:
        return np.asarray(peak)
    ring = np.concatenate([_crossings(angles[at], mesh.levels[at], peak_deg) for at in mesh.lines])
    # A ring stands above the axis for most of its way round.
    is_lopsided = top_db - np.median(ring) > min(axis_down_db, _OUTSIDE_DB)
    if is_lopsided and top_db - ring.min() > _OUTSIDE_DB:
        return np.asarray(peak)
    # A small mesh round a beam far from z holds only a short arc of the ring.
    if angles.min() > 0.1 * peak_deg and top_db - ring.min() > 3:
        return np.asarray(peak)
    if peak_deg > 100 and axis_down_db > _OUTSIDE_DB:
        raise _ambiguous(f"peaks all round a ring {peak_deg:g} degrees from 0", 180)
    return _Z


def _crossings(angles: Floats, levels: Floats, at_deg: float) -> Floats:
    """Return the level at each place where a line of a mesh reaches an off-axis angle."""
    apart = angles - at_deg
    before = np.flatnonzero(apart[:-1] * apart[1:] < 0)
    part = apart[before] / (apart[before] - apart[before + 1])
    return np.append(levels[apart == 0], levels[before] + part * np.diff(levels)[before])


def angles_from(directions: Floats, axis: Floats) -> Floats:
    """Return the angle in degrees between each unit vector and an axis."""
    across = np.linalg.norm(np.cross(directions, axis), axis=-1)
    return np.asarray(np.round(np.degrees(np.arctan2(across, directions @ axis)), 9))
