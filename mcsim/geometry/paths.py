"""A network's interference, itemised as one path for each transmitter or beam that counts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.orbits.earth import Site
from mcsim.orbits.sky import Sky


class Paths(NamedTuple):
    """The terms of an emitter's I/N at some moments, with an entry for each in every array.

    `number` is the network's satellite, as its fleet counts them, and `satellite` its Earth-fixed
    position in km. `station` is the position of the network's station at the other end of the beam,
    and is NaN where no beam is steered. `power` is the linear I/N at the unit level. A satellite
    `is_used` if it serves a station, and otherwise counts only through its side lobes.
    """

    moment: Ints
    number: Ints
    satellite: Floats
    station: Floats
    power: Floats
    is_used: Flags

    @classmethod
    def in_sky(
        cls, rows: slice, sky: Sky, site: Site, power: Floats, is_used: Flags, *, is_steered: bool
    ) -> "Paths":
        """Return a path for each satellite with any `power`, in a site's sky at the moments `rows`.

        If `is_steered`, the site is the station at the other end of each beam.
        """
        sky, station = sky.only(counts := power > 0), site.place if is_steered else np.nan
        places = sky.places(site)
        return cls(
            rows.start + sky.snapshots(),
            sky.number,
            places,
            np.full_like(places, station),
            power[counts],
            is_used[counts],
        )

    @classmethod
    def joined(cls, parts: Iterable["Paths"]) -> "Paths":
        """Return all the paths of some parts, of which there may be none."""
        return cls(*map(np.concatenate, zip(_NONE, *parts, strict=True)))

    def only(self, rows: Flags | Ints) -> "Paths":
        """Return the paths that a mask or indices pick out."""
        return Paths._make(each[rows] for each in self)


_NO_INDICES, _NO_PLACES = np.zeros(0, np.int64), np.zeros((0, 3))
_NONE = Paths(_NO_INDICES, _NO_INDICES, _NO_PLACES, _NO_PLACES, np.zeros(0), np.zeros(0, np.bool_))


def beams_or_floors(beams: Paths, floors: Paths) -> Paths:
    """Return each satellite's beams if together they exceed its floor, and otherwise that floor."""
    both = Paths.joined([beams, floors])
    _, satellite = np.unique((both.moment << 32) + both.number, return_inverse=True)
    excess = np.bincount(satellite, np.where(both.is_used, both.power, -both.power))
    return both.only((excess[satellite] > 0) == both.is_used)
