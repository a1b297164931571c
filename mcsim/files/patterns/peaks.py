"""Raise curves with different peaks to the same one, for uses in which only the shape counts.

A transmitter's side lobes and an epfd count from the peak. The envelope in dBi has only the highest
peak, and would understate the side lobes of a curve with a lower one.
"""

import re
from collections.abc import Sequence

import numpy as np

from mcsim.files.notes import Notes
from mcsim.files.patterns.envelope import Curve

# At one frequency, a curve that is weaker than this is cross-polar, or misses the beam.
_WEAKEST_DB = 10.0
_NOTABLE_DB = 0.1
_FREQUENCY = re.compile(r"(?i)[\d.]+ ?[kmg]hz|\b(freq|band|f\b)[^,]*?[\d.]+|grid \d+")


def raised_to_one_peak(groups: Sequence[tuple[str, list[Curve]]], notes: Notes) -> list[Curve]:
    """Return all the curves, raised to the highest peak, or none if they need no raising.

    Each group has the name of one cut or mesh, and its curves against the off-axis angle.
    """
    peaks = np.array([max(levels.max() for _, levels in own) for _, own in groups])
    starts = np.array([min(angles.min() for angles, _ in own) for _, own in groups])
    bands = [found[0] if (found := _FREQUENCY.search(name)) else "" for name, _ in groups]
    tops = {band: peaks[[each == band for each in bands]].max() for band in set(bands)}
    band_peaks = np.array([tops[band] for band in bands])
    # A cut of the far side lobes alone has no peak of its own.
    has_peak = (peaks > band_peaks - _WEAKEST_DB) & (starts <= starts.min() + 1)
    lifts = peaks.max() - np.where(has_peak, peaks, band_peaks)
    # Cuts that meet on the axis are of one antenna, though each has its own peak beside it.
    on_axis = [_nearest_axis_db(own) for _, own in groups]
    if lifts.max() == 0 or np.ptp(on_axis) == 0:
        return []
    if lifts.max() > _NOTABLE_DB:
        notes.warn(
            f"the curves' peaks differ by {lifts.max():.1f} dB, so for a transmitter, an epfd or "
            "peak_gain_dbi each is raised to the highest before they are folded; that is on the "
            "safe side, and keeping only the frequency in use avoids it"
        )
    return [
        (angles, levels + lift_db)
        for (_, own), lift_db in zip(groups, lifts, strict=True)
        for angles, levels in own
    ]


def _nearest_axis_db(curves: list[Curve]) -> float:
    angles, levels = min(curves, key=lambda curve: curve[0].min())
    return float(levels[np.argmin(angles)])
