"""Fold several curves into one that lies nowhere below any of them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.phrases import listed
from mcsim.files.notes import Notes
from mcsim.files.patterns.shapes import Cut

Curve = tuple[Floats, Floats]
"""Angles in degrees, which may rise and fall, and the level in dB at each."""

_MOST_KNOTS = 20_000
# A bound on knots times curves, which keeps a fine mesh to a second or two.
_MOST_WORK = 10**8
_STEP_WIDTH_DEG = 1e-6


def upper_envelope(curves: Sequence[Curve]) -> Curve:
    """Return rising angles, and the greatest level that any curve has at each.

    Each curve is linear between its points, and counts only over the angles that it covers. The
    result has a row at each of their angles, unless there are very many.
    """
    curves = [(np.round(angles, 9), levels) for angles, levels in curves]
    runs = [run for curve in curves for run in _runs(*curve)]
    angles, levels = (np.concatenate(each) for each in zip(*curves, strict=True))
    knots = np.unique(angles)
    if len(knots) > (most := max(500, min(_MOST_KNOTS, _MOST_WORK // len(runs)))):
        # Densest near the axis, where a main lobe is.
        kept = np.unique(np.round(np.linspace(0, 1, most) ** 2 * (len(knots) - 1))).astype(int)
        knots = knots[kept]
    top = np.full(len(knots), -np.inf)
    for own, heights in runs:
        span = slice(np.searchsorted(knots, own[0]), np.searchsorted(knots, own[-1], "right"))
        top[span] = np.maximum(top[span], np.interp(knots[span], own, heights))
    # A point that is no knot may stand above the line between two, which are then both raised.
    excess, lift = levels - np.interp(angles, knots, top), np.zeros(len(knots))
    np.maximum.at(lift, np.searchsorted(knots, angles), excess)
    np.maximum.at(lift, np.searchsorted(knots, angles, "right") - 1, excess)
    return knots, top + lift


def _runs(angles: Floats, levels: Floats) -> Iterator[Curve]:
    """Yield each stretch of a curve over which its angle does not turn, in rising order."""
    moves = np.flatnonzero(np.diff(angles))
    turns = moves[1:][np.diff(np.sign(np.diff(angles)[moves])) != 0]
    for start, end in pairwise([0, *turns, len(angles) - 1]):
        order = -1 if angles[start] > angles[end] else 1
        yield angles[start : end + 1][::order], levels[start : end + 1][::order]


def folded(cut: Cut, about_deg: float) -> Curve:
    """Return a cut against the angle from `about_deg`, from 0 to at most 180 on either side."""
    angles, levels = cut.angles - about_deg, cut.levels
    is_new = np.append(True, (np.diff(angles) != 0) | (np.diff(levels) != 0))
    angles, levels = angles[is_new], levels[is_new]
    # Two rows at one angle are a step, whose sides must stay apart in an envelope.
    angles = angles + _STEP_WIDTH_DEG * (np.arange(len(angles)) - np.searchsorted(angles, angles))
    gap = 360 - (angles[-1] - angles[0])
    if 0 < gap <= min(90, 1.01 * np.diff(angles).max(initial=0)):  # such as 0 to 359
        angles, levels = np.append(angles, angles[0] + 360), np.append(levels, levels[0])
    corners = 180.0 * np.arange(np.ceil(angles[0] / 180), np.floor(angles[-1] / 180) + 1)
    whole = np.union1d(angles, corners)
    return np.abs(wrapped(whole)), np.interp(whole, angles, levels)


def wrapped(angles: Floats | float) -> Floats:
    """Return angles in degrees as their equals from -180 to 180."""
    return np.asarray(angles - 360 * np.round(np.divide(angles, 360)))


def warn_of_folding(
    notes: Notes, names: Sequence[str], sides: str, curves: Sequence[Curve], envelope: Curve
) -> None:
    """Say how the curves with these `names` were folded, and how far they differ.

    `sides` is like "the two sides of the axis", or empty if each curve has one side only.
    """
    named = listed(dict.fromkeys(filter(None, names)))
    several = f"{len(names):,} curves" + f" ({named})" * bool(named) if len(names) > 1 else ""
    if not (what := ", and ".join(filter(None, [several, sides]))):
        return
    most_db = max(np.max(np.interp(angles, *envelope) - levels) for angles, levels in curves)
    apart = f"they differ by up to {most_db:.1f} dB" if most_db >= 0.05 else "they agree"
    notes.warn(
        f"{what}{',' * bool(several and sides)} are folded into their upper envelope, which has "
        f"the greatest level at each angle; {apart}"
    )
