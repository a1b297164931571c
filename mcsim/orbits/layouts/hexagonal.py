"""Stations at the centres of hexagonal cells.

No regular grid fits a sphere. Both grids here give way by stretching, so that two stations are
never closer than the spacing, along the ground or in a straight line.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mcsim.base.accepted import Table
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number
from mcsim.base.phrases import counted
from mcsim.base.sphere import EARTH_RADIUS_KM, verticals
from mcsim.files.notes import Notes
from mcsim.orbits.layouts.areas import Area, Box
from mcsim.orbits.layouts.layout import MOST_STATIONS, Layout, places_of
from mcsim.orbits.layouts.region import Region, area_of

_ROW_STEP = math.sqrt(3) / 2
# Beyond this angle from the centre, one lattice loses more cells than bands do.
_WIDEST_LATTICE_DEG = 30
_MOST_IN_A_LATTICE = 1_000_000
_MOST_ROWS_IN_A_BAND = 200


class HexagonalCells(Layout):
    """One station at the centre of each cell of a hexagonal grid over a region."""

    model: Literal["hexagonal"] = described(
        "The name that chooses this layout in a study file.", default="hexagonal"
    )
    spacing_km: Annotated[Number, Field(ge=0.1, le=10_000)] = described(
        "The least distance between the centres of two cells. It is 1.732 times the distance from "
        "a cell's centre to its corners."
    )
    region: Table[Region] = described("The box or circle in which the cells' centres lie.")


@places_of.register
def _cell_centres(cells: HexagonalCells) -> Floats:
    area, spacing_km = area_of(cells.region), cells.spacing_km
    by_area = area.area_km2 / (_ROW_STEP * spacing_km**2)
    if by_area > 2 * MOST_STATIONS:
        raise _too_many(f"about {float(f'{by_area:.2g}'):,.0f}", by_area, spacing_km, area)
    # The excess keeps rounding from bringing two centres closer than the spacing.
    chord = spacing_km / EARTH_RADIUS_KM * (1 + 1e-9)
    side = 2 * math.sin(math.radians(area.reach_deg)) / chord
    # A long, thin strip would need a vast lattice for its few cells.
    is_lattice = round(area.reach_deg, 9) <= _WIDEST_LATTICE_DEG and side**2 <= _MOST_IN_A_LATTICE
    places = _lattice(area, chord) if is_lattice else _bands(area.bounds, chord)
    places = places[area.holds(places)]
    if len(places) > MOST_STATIONS:
        raise _too_many(f"{len(places):,}", len(places), spacing_km, area)
    # Either grid puts one station in any region, however small.
    if len(places) == 1 and by_area < 0.5:
        problem = f"leaves no room for a cell in {area}; reduce it, or list a single station"
        raise StudyError(problem, ("spacing_km",))
    notes = Notes(Path("Hexagonal cells"))  # the heading, in place of a file's name
    notes.say(f"{counted(len(places), 'station')}, at least {spacing_km:,g} km apart, in {area}")
    notes.say(
        f"laid out {'as one lattice' if is_lattice else 'in bands of latitude'}; the region has "
        f"the area of {by_area:,.1f} regular cells"
    )
    return places


def _too_many(shown: str, count: float, spacing_km: float, area: Area) -> StudyError:
    enough_km = 1.02 * spacing_km * math.sqrt(count / MOST_STATIONS)
    return StudyError(
        f"gives {shown} cells in {area}, and the limit is {MOST_STATIONS:,}; raise it to about "
        f"{enough_km:.3g}, or make the region smaller",
        ("spacing_km",),
    )


def _lattice(area: Area, chord: float) -> Floats:
    """Return a flat lattice that touches the unit sphere at the area's centre, dropped onto it.

    Every point drops in the same direction, which can only lengthen the distance between two.
    """
    most = math.ceil(math.sin(math.radians(area.reach_deg)) / (_ROW_STEP * chord)) + 1
    row, column = np.mgrid[-most : most + 1, -most : most + 1].reshape(2, -1)
    flat = chord * np.column_stack([column + row % 2 / 2, _ROW_STEP * row])
    flat = flat[np.hypot(*flat.T) < 1]
    latitude, longitude = area.centre_deg
    east_north_up = verticals(
        np.array([[0, longitude + 90], [latitude + 90, longitude], [latitude, longitude]])
    )
    x, y, z = (np.column_stack([flat, np.sqrt(1 - np.hypot(*flat.T) ** 2)]) @ east_north_up).T
    return np.asarray(np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).T)


def _bands(box: Box, chord: float) -> Floats:
    """Return staggered rows along the parallels of a box, with a few places beyond its sides."""
    rows = []
    for latitudes_deg, around in _rows_by_band(box, chord):
        half = min(math.ceil(around * box.width_deg / 720), around // 2)
        columns = np.arange(-half, half + 1)[:around]
        for index, latitude_deg in enumerate(latitudes_deg):
            longitudes_deg = box.centre_deg[1] + (columns + index % 2 / 2) * 360 / around
            rows.append(np.column_stack([np.full(len(columns), latitude_deg), longitudes_deg]))
    return np.concatenate(rows)


def _rows_by_band(box: Box, chord: float) -> Iterator[tuple[Floats, int]]:
    """Yield each band's latitudes, and the number of cells that its rows have round the Earth.

    That number is what fits on the band's shortest parallel, so a tall band wastes room. So does
    the seam between two bands, where rows do not interlock and must be a whole spacing apart. Each
    band takes the height at which it is densest.
    """
    step, seam = (2 * math.asin(share * chord / 2) for share in (_ROW_STEP, 1))
    south, north = math.radians(box.south_deg), math.radians(box.north_deg)
    first = min(south + step / 2, (south + north) / 2)
    while first <= north:
        latitudes = first + step * np.arange(_MOST_ROWS_IN_A_BAND)
        latitudes = latitudes[latitudes <= north]
        sines = chord / 2 / np.minimum.accumulate(np.cos(latitudes))
        around = np.where(sines < 1, np.pi // np.arcsin(np.minimum(sines, 1)), 1)
        heights = np.arange(1, len(latitudes) + 1)
        room = step * np.cumsum(np.cos(latitudes)) + (seam - step) * np.cos(latitudes)
        # Rows of one cell, next to a pole, cannot interlock.
        last = int(np.argmax(heights * around / room * (around > 1)))
        yield np.degrees(latitudes[: last + 1]), int(around[last])
        first = latitudes[last] + seam
