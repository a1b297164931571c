"""The spherical Earth's geometry, which both the models and the readers of grids need."""

import math

import numpy as np

from mcsim.base.arrays import Floats

EARTH_RADIUS_KM = 6378.145
GSO_RADIUS_KM = 42164.2


def unit(vectors: Floats) -> Floats:
    """Scale vectors, which lie along the last axis, to a length of 1."""
    return np.asarray(vectors / lengths(vectors)[..., None])


def lengths(vectors: Floats) -> Floats:
    """Return the length of each vector along the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def verticals(places_deg: Floats) -> Floats:
    """Return Earth-fixed unit vectors to the zenith, for rows of latitude and longitude."""
    latitude, longitude = np.radians(places_deg).T
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], -1)


def cell_areas_km2(latitudes_deg: Floats, height_deg: float, width_deg: float) -> Floats:
    """Return the area of a cell centred at each latitude. One that would pass a pole ends there."""
    edges_deg = latitudes_deg[:, None] + height_deg * np.array([-0.5, 0.5])
    south, north = np.sin(np.radians(np.clip(edges_deg, -90, 90))).T
    return np.asarray(EARTH_RADIUS_KM**2 * math.radians(width_deg) * (north - south))


def gathered(places_deg: Floats, weights: Floats, size_deg: float) -> tuple[Floats, Floats]:
    """Return the centre of mass and the total weight of each square of side `size_deg`.

    Places are rows of latitude and longitude. Squares with no weight are left out.
    """
    is_used = weights > 0
    places_deg, weights = places_deg[is_used], weights[is_used]
    row, column = np.floor((places_deg + np.array([90, 180])) % 360 / size_deg).T
    _, square = np.unique(row * math.ceil(361 / size_deg) + column, return_inverse=True)
    moments = [np.bincount(square, weights * axis) for axis in verticals(places_deg).T]
    x, y, z = unit(np.column_stack(moments)).T
    centres = np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
    return centres, np.bincount(square, weights).astype(float)
