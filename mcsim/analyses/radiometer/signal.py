"""The true I/N that a simulated radiometer measures."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.analyses.noise_rise.limits import load_matrix
from mcsim.analyses.noise_rise.satellite import orbit_of
from mcsim.analyses.noise_rise.study import NoiseRiseStudy, model_of
from mcsim.base.arrays import Floats
from mcsim.itu.s1427.radiometer import CHANNELS, MEASURED
from mcsim.orbits.shell import ground_track, nodal_period_s

# The time between nodes. A low satellite moves some 70 km in it, against thousands to its horizon.
_NODE_S = 10.0


@dataclass(frozen=True, eq=False)
class Signal:
    """The true linear I/N, in `rises`, with a row for each time and a column for each channel."""

    times_s: Floats
    rises: Floats

    def at(self, times_s: Floats) -> Floats:
        """Return linear I/N at any array of times, with the eight channels on a further axis.

        It is interpolated linearly, and keeps its first and last values beyond the ends.
        """
        return np.stack([np.interp(times_s, self.times_s, own) for own in self.rises.T], axis=-1)


def steady(percent: float) -> Signal:
    """Return a constant I/N of `percent` in channels 4 to 8, with none in channels 1 to 3."""
    return Signal(np.zeros(1), np.isin(CHANNELS, MEASURED)[None] * percent / 100)


def along_orbit(study: NoiseRiseStudy, duration_s: float) -> Signal:
    """Return a noise-rise study's mean dT/T along a ground track, for at least `duration_s`.

    The track passes over the place of the highest dT/T half an orbit after its start.
    """
    from mcsim.analyses.noise_rise.margins import tolerance_db
    from mcsim.analyses.noise_rise.search import search

    model, orbit = model_of(study), orbit_of(study.satellite)
    found = search(model, load_matrix(study.limits, model), tolerance_db(study.run))
    times_s = _NODE_S * np.arange(math.ceil(duration_s / _NODE_S) + 1, dtype=np.float64)
    track_deg = ground_track(
        orbit, found.busiest_deg(len(CHANNELS)), times_s - nodal_period_s(orbit) / 2
    )
    return Signal(times_s, model.rises(found.field.at(track_deg)))
