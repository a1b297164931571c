"""Many earth stations, sorted into a tree of tiles, so that they can share one sky.

The satellites are placed once for the whole region. Each tile then keeps those of its parent's
that one of its own stations might use, so a station looks at few more than it can use.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled, inlined
from mcsim.orbits.earth import Site, lengths, turned, unit
from mcsim.orbits.eligibility import Arc, Band, arc_cosine, band_of, visible_arc

# The columns of `Region.stations`. They are its position, its vertical, its `Band` with an
# Earth-fixed axis, the cosine and sine of its longitude, and its `Arc`.
PLACE, _UP, _AXIS, _BAND, _COS, _SIN, _ARC = 0, 3, 6, 9, 14, 15, 16
# No direction lies in the band of a station that avoids nothing.
_NO_BAND = Band(0.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0)
# A sphere inside the WGS-84 ellipsoid, and more than the tilt of its verticals from the radius.
_INNER_RADIUS_KM, _TILT_RAD = 6356.0, math.radians(0.2)
# A tile is split if its stations, times the square of its radius over that of a satellite's
# footprint, come to this many. With fewer, the new lists would cost more than they save.
_WORTH_SPLITTING = 70


class Region(NamedTuple):
    """The stations of a network that have one rule of eligibility, as arrays for kernels.

    Vectors are Earth-fixed. `stations` has a row for each, in the order of the tiles, and
    `tile_of` has the smallest tile that holds it. A row of `tiles` is the unit vector to the
    tile's centre, and the cosine and sine of its geocentric radius. A tile comes after its parent.
    """

    stations: Floats
    tile_of: Ints
    tiles: Floats
    parents: Ints
    min_elevation_rad: float
    sin_min_elevation: float
    cos_avoidance: float

    @property
    def places(self) -> Floats:
        return self.stations[:, PLACE : PLACE + 3]

    @property
    def verticals(self) -> Floats:
        return self.stations[:, _UP : _UP + 3]


def region_of(
    sites: Sequence[Site], min_elevation_deg: float, avoidance_deg: float, lowest_radius_km: float
) -> Region:
    """Return the region of some stations, for satellites at `lowest_radius_km` or more."""
    elevation, avoidance = math.radians(min_elevation_deg), math.radians(avoidance_deg)
    longitudes = np.array([site.longitude_rad for site in sites])
    arcs = [visible_arc(site) if avoidance else None for site in sites]
    bands = np.array([band_of(arc, avoidance) if arc else _NO_BAND for arc in arcs])
    rows = np.column_stack(
        [
            turned(np.array([site.position for site in sites]), longitudes),
            turned(np.array([site.up for site in sites]), longitudes),
            turned(np.insert(bands[:, :2], 1, 0, axis=1), longitudes),
            bands[:, 2:],
            np.cos(longitudes),
            np.sin(longitudes),
            [arc or (0, 0, 0) for arc in arcs],
        ]
    )
    along, across = footprint(lowest_radius_km, elevation)
    order, tile_of, tiles, parents = _tile(unit(rows[:, :3]), math.atan2(across, along))
    limits = (elevation, math.sin(elevation), math.cos(avoidance))
    return Region(rows[order], tile_of, tiles, parents, *limits)


def _tile(directions: Floats, footprint_rad: float) -> tuple[Ints, Ints, Floats, Ints]:
    """Halve the stations repeatedly; return their order, and the tiles as `Region` has them."""
    waiting, tiles, parents = [(np.arange(len(directions)), -1)], [], []
    order, tile_of = list[int](), list[int]()
    while waiting:
        members, parent = waiting.pop()
        own = directions[members]
        centre, radius_rad = _cap(own)
        tiles.append([*centre, math.cos(radius_rad), math.sin(radius_rad)])
        parents.append(parent)
        if len(members) * (radius_rad / footprint_rad) ** 2 < _WORTH_SPLITTING:
            order += members.tolist()
            tile_of += [len(tiles) - 1] * len(members)
        else:
            ranked = members[np.argsort(own[:, np.argmax(np.ptp(own, axis=0))], kind="stable")]
            waiting += [(half, len(tiles) - 1) for half in np.array_split(ranked, 2)]
    return np.array(order), np.array(tile_of), np.array(tiles), np.array(parents)


def _cap(directions: Floats) -> tuple[Floats, float]:
    """Return the centre, and the radius in radians, of a cap that holds some unit vectors."""
    middle = directions.min(axis=0) + directions.max(axis=0)
    centre = unit(middle) if middle.any() else directions[0]
    return centre, 2 * math.asin(min(lengths(directions - centre).max() / 2, 1))


def lookout(region: Region, radii_km: tuple[float, float], also: Site | None = None) -> Site:
    """Return a point within the Earth whose horizon takes in every satellite that the region uses.

    The satellites' distances from the Earth's centre lie between `radii_km`. The horizon also
    takes in all that is visible from the site `also`. If that needs more than half of the sky, the
    point is the Earth's centre, with a vertical of no length, so that it hides nothing.
    """
    *centre, cos, sin = region.tiles[0]
    caps = [(math.atan2(sin, cos), region.min_elevation_rad)]
    if also:
        caps.append((math.acos(np.clip(unit(also.place) @ centre, -1, 1)), 0.0))
    heights_km = [
        math.cos(reach) * along - math.sin(reach) * across if reach < math.pi / 2 else 0.0
        for reach, elevation in caps
        for radius_km in radii_km
        for along, across in [footprint(radius_km, elevation)]
    ]
    if min(heights_km) <= 0:
        # The search along a circular orbit fails for a plane that lies level above the horizon.
        return Site(0.0, np.zeros(3), np.zeros(3))
    up = np.array([math.hypot(*centre[:2]), 0.0, centre[2]])
    return Site(math.atan2(centre[1], centre[0]), min(heights_km) * up, up)


@compiled
def footprint(radius_km: float, elevation_rad: float) -> tuple[float, float]:
    """Return r cos(a) and r sin(a), for a satellite at r from the Earth's centre.

    No station that is more than the geocentric angle a away sees it at `elevation_rad`.
    """
    cos, sin = math.cos(elevation_rad - _TILT_RAD), math.sin(elevation_rad - _TILT_RAD)
    return _footprint(radius_km**2, cos, sin)


@compiled
def _footprint(squared_radius: float, cos: float, sin: float) -> tuple[float, float]:
    miss_km = _INNER_RADIUS_KM * cos
    range_km = math.sqrt(max(squared_radius - miss_km**2, 0.0))
    return miss_km * cos + sin * range_km, cos * range_km - miss_km * sin


@compiled
def list_tiles(
    region: Region, places: Floats, first: int, end: int, listed: Ints, spans: Ints
) -> Ints:
    """List, for each tile, the satellites of one snapshot that its stations might use.

    The snapshot's satellites are the columns `first` to `end - 1` of `places`. Tile k's are left
    at `listed[spans[k + 1]:spans[k + 2]]`. Return `listed`, or a longer array in its place.
    """
    tiles, parents, count = region.tiles, region.parents, end - first
    elevation = region.min_elevation_rad - _TILT_RAD
    cos, sin = math.cos(elevation), math.sin(elevation)
    xs, ys, zs = places[0, first:end], places[1, first:end], places[2, first:end]
    along, across = np.empty(count), np.empty(count)
    if len(listed) <= count:
        listed = np.empty(4 * count + 1, dtype=np.int64)
    for i in range(count):
        along[i], across[i] = _footprint(xs[i] ** 2 + ys[i] ** 2 + zs[i] ** 2, cos, sin)
    listed[:count] = np.arange(first, end)
    spans[0], spans[1], filled = 0, count, count
    for tile in range(len(tiles)):
        if len(listed) <= filled + count:
            listed = np.concatenate((listed, listed))
        x, y, z, cos, sin = tiles[tile]
        for place in range(spans[parents[tile] + 1], spans[parents[tile] + 2]):
            satellite = listed[np.uint64(place)]
            listed[np.uint64(filled)], k = satellite, np.uint64(satellite - first)
            height = xs[k] * x + ys[k] * y + zs[k] * z
            filled += (height >= cos * along[k] - sin * across[k]) | (cos <= 0)
        spans[tile + 2] = filled
    return listed


@inlined
def is_eligible(
    stations: Floats, limits: tuple[float, float], own: int, x: float, y: float, z: float
) -> bool:
    """Return whether station `own` may use a satellite at an Earth-fixed place.

    `limits` are the region's `sin_min_elevation` and `cos_avoidance`. The rule is that of
    `eligibility.eligible`.
    """
    row = np.uint64(own)
    x, y, z = x - stations[row, 0], y - stations[row, 1], z - stations[row, 2]
    range_km = math.sqrt(x * x + y * y + z * z)
    rise_km = x * stations[row, _UP] + y * stations[row, _UP + 1] + z * stations[row, _UP + 2]
    side_km = x * stations[row, _AXIS] + y * stations[row, _AXIS + 1] + z * stations[row, _AXIS + 2]
    sine, side = rise_km * (1 / range_km), side_km * (1 / range_km)
    is_too_near = (side > stations[row, _BAND + 2]) & (side < stations[row, _BAND + 3])
    may_use = (sine >= limits[0]) & ~(is_too_near & (sine > stations[row, _BAND + 4]))
    if may_use & (side >= stations[row, _BAND]) & (side <= stations[row, _BAND + 1]):
        cos, sin = stations[row, _COS] / range_km, stations[row, _SIN] / range_km
        arc = Arc(stations[row, _ARC], stations[row, _ARC + 1], stations[row, _ARC + 2])
        may_use = arc_cosine(cos * x + sin * y, cos * y - sin * x, z / range_km, arc) <= limits[1]
    return bool(may_use)


@inlined
def elevation_sine(stations: Floats, own: int, x: float, y: float, z: float) -> float:
    """Return the sine of the elevation of an Earth-fixed place, seen from station `own`."""
    row = np.uint64(own)
    x, y, z = x - stations[row, 0], y - stations[row, 1], z - stations[row, 2]
    rise_km = x * stations[row, _UP] + y * stations[row, _UP + 1] + z * stations[row, _UP + 2]
    return float(rise_km / math.sqrt(x * x + y * y + z * z))
