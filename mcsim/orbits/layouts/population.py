"""Stations drawn at random from a grid of people."""

import os
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from mcsim.base.accepted import Label, OrText, Table
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, in_file, under
from mcsim.base.keys import Count, Switch, Text
from mcsim.base.phrases import counted
from mcsim.files.grids.layers import LayerLabel
from mcsim.files.grids.read import Cells, read_grid
from mcsim.files.notes import Notes
from mcsim.files.study_folder import located
from mcsim.orbits.layouts.areas import WORLD, Area
from mcsim.orbits.layouts.layout import MOST_STATIONS, Layout, places_of
from mcsim.orbits.layouts.region import Region, area_of

_DRAWS_AT_ONCE, _MOST_DRAWS = 20_000, 5_000_000


def _absolute(name: object) -> str:
    return os.fspath(located(name).absolute())


class PopulationDraw(Layout):
    """Stations drawn independently, each where a person picked at random from a grid lives."""

    model: Literal["population"] = described(
        "The name that chooses this layout in a study file.", default="population"
    )
    # A sweep may read it again when the study's folder is no longer known.
    file: OrText[Annotated[str, BeforeValidator(_absolute)]] = described(
        "The grid of people, as NetCDF, ESRI ASCII or GeoTIFF."
    )
    count: Annotated[Count, Field(ge=1, le=MOST_STATIONS)] = described("The number of stations.")
    seed: Annotated[Count, Field(ge=0, lt=2**63)] = described(
        "The seed of the draw, which `run.seed` does not affect. Give each network its own, or "
        "their stations will stand at the same places."
    )
    region: Table[Region | None] = described(
        "The box or circle in which the stations lie. By default it is the whole grid.",
        default=None,
    )
    variable: Text | None = described(
        "The NetCDF variable to read, if the file has several grids.", default=None
    )
    layer: Label[LayerLabel | None] = described(
        "The number, year, date or name of the layer or band to read, if there are several.",
        default=None,
    )
    per_km2: Switch | None = described(
        "Whether the grid holds people for each square kilometre. By default it holds people for "
        "each cell, and a grid that seems not to is refused.",
        default=None,
    )
    nan_is_zero: Switch = described(
        "Whether a cell with no value has no people. Otherwise it is an error.", default=False
    )


@places_of.register
def _drawn_places(draw: PopulationDraw) -> Floats:
    area = area_of(draw.region) if draw.region else WORLD
    with under("file"), in_file(path := located(draw.file)):
        cells = read_grid(
            path,
            notes := Notes(path),
            variable=draw.variable,
            layer=draw.layer,
            per_km2=draw.per_km2,
            nan_is_zero=draw.nan_is_zero,
            share_of=partial(_shares, area),
        )
    if not len(cells.counts):
        raise StudyError(
            f"holds none of the people in {path.name}; check it against the grid's extent, with "
            "latitudes north-positive and longitudes east-positive",
            ("region",),
        )
    places = _draw(cells, area, draw.count, np.random.default_rng(draw.seed))
    notes.say(
        f"{counted(draw.count, 'station')} drawn with seed {draw.seed} from "
        f"{counted(len(cells.counts), 'cell')}" + f", within {area}" * bool(draw.region)
    )
    return places


def _edges(places_deg: Floats, height_deg: float, width_deg: float) -> Floats:
    """Return the south, north, west and east edges of the cells round some places."""
    sides = np.array([[-0.5], [0.5]])
    latitudes, longitudes = places_deg.T
    return np.vstack(
        [np.clip(latitudes + sides * height_deg, -90, 90), longitudes + sides * width_deg]
    )


def _shares(area: Area, places_deg: Floats, height_deg: float, width_deg: float) -> Floats:
    """Return the share of each cell that is left when `area` has clipped it."""

    def size(edges: Floats) -> Floats:
        south, north = np.sin(np.radians(edges[:2]))
        return np.asarray((north - south) * (edges[3] - edges[2]))

    bounds, shares = area.bounds, np.zeros(len(places_deg))
    off_deg = np.abs(places_deg[:, 0] - (bounds.south_deg + bounds.north_deg) / 2)
    is_near = off_deg <= (bounds.north_deg - bounds.south_deg + height_deg) / 2
    edges = _edges(places_deg[is_near], height_deg, width_deg)
    shares[is_near] = size(area.clipped(edges)) / size(edges)
    return shares


def _draw(cells: Cells, area: Area, count: int, random: np.random.Generator) -> Floats:
    """Draw places evenly by area within the clipped cells, and keep the first that `area` holds.

    The draws do not depend on `count`, so a larger count only adds stations.
    """
    totals, kept = np.cumsum(cells.counts), np.empty((0, 2))
    for _ in range(_MOST_DRAWS // _DRAWS_AT_ONCE):
        pick, up, along = random.random((3, _DRAWS_AT_ONCE))
        chosen = np.searchsorted(totals, pick * totals[-1])
        centres = np.column_stack([cells.latitudes_deg[chosen], cells.longitudes_deg[chosen]])
        edges = area.clipped(_edges(centres, cells.side_deg, cells.width_deg))
        (south, north), (west, east) = np.sin(np.radians(edges[:2])), edges[2:]
        latitudes = np.degrees(np.arcsin(south + up * (north - south)))
        places = np.column_stack([latitudes, west + along * (east - west)])
        kept = np.concatenate([kept, places[area.holds(places)]])
        if len(kept) >= count:
            return kept[:count]
    raise StudyError(
        "only grazes the cells that have people, so too few stations fall in it; move it or make "
        "it larger",
        ("region",),
    )
