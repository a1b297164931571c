"""Where the victim's satellite is."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.geometry.moments import Moments, Terminal
from mcsim.orbits.fleet import Fleet

NO_SATELLITE = -1


@dataclass(frozen=True, eq=False)
class Tracker:
    """A station that follows a fleet. `edges_deg` sort its elevation into classes."""

    fleet: Fleet
    terminal: Terminal
    edges_deg: Floats

    def follow(self, moments: Moments) -> tuple[Floats, Flags]:
        """The Earth-fixed place of the satellite in use, and whether there is one."""
        site = self.terminal.site
        places = np.tile(site.fixed(2 * site.position), (moments.count, 1))
        is_served = np.zeros(moments.count, dtype=bool)
        for rows, sky in moments.views[self.fleet](site):
            pool = self.terminal.pool(sky)
            chosen = sky.only(moments.choose(self.terminal, pool, sky, rows, sky.sin_elevation))
            served = rows.start + chosen.snapshots()
            places[served], is_served[served] = chosen.places(site), True
        return places, is_served
