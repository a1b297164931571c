"""Which satellite a victim's earth station points at, when it tracks a non-GSO system."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.sphere import lengths
from mcsim.geometry.moments import Moments, Terminal
from mcsim.orbits.fleet import Fleet

# The victim's state, in place of a class of elevation, while no satellite is eligible.
NO_SATELLITE = -1


@dataclass(frozen=True, eq=False)
class Tracker:
    """A victim's earth station that tracks one satellite of a fleet at a time.

    `edges_deg` are the boundaries, both ends included, of the classes into which the satellite's
    elevation is sorted. Orbits on either side of a radius in `partings_km`, which rise, have
    classes of their own.
    """

    fleet: Fleet
    terminal: Terminal
    edges_deg: Floats
    partings_km: tuple[float, ...] = ()

    def classes(self, places: Floats) -> Ints:
        """Return the class of each Earth-fixed place: by height of orbit, and then by elevation."""
        found = np.searchsorted(self.edges_deg[1:-1], self.terminal.site.elevation_deg(places))
        if self.partings_km:
            found += (len(self.edges_deg) - 1) * np.searchsorted(self.partings_km, lengths(places))
        return found

    def follow(self, moments: Moments) -> tuple[Floats, Flags]:
        """Return the tracked satellite's position at each moment, and whether there is one.

        Positions are Earth-fixed rows, in km. With no eligible satellite the row is a stand-in
        point overhead, which keeps later arithmetic finite.
        """
        site = self.terminal.site
        places = np.tile(site.fixed(2 * site.position), (moments.count, 1))
        is_served = np.zeros(moments.count, dtype=bool)
        for rows, sky in moments.views[self.fleet](site):
            pool = self.terminal.pool(sky)
            chosen = sky.only(moments.choose(self.terminal, pool, sky, rows, sky.sin_elevation))
            served = rows.start + chosen.snapshots()
            places[served], is_served[served] = chosen.places(site), True
        return places, is_served
