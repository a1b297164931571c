"""Divide a network's share by shell, by station and by the lobes at each end of its paths."""

import math

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.margins.reasons.traced import Traced
from mcsim.orbits.earth import EARTH_RADIUS_KM, site_at
from mcsim.orbits.tracks import Tracks

Splits = dict[str, dict[str, float]]
"""For each way of dividing the power, the fraction that goes to each label."""

# A network lists this many shells or stations by name, and sums the others.
_MOST_NAMED = 10


def splits_of(name: str, traced: Traced, weights: Floats) -> Splits:
    """Return the splits of a network whose paths have these fractions of the whole power."""
    found = {
        "transmit_lobe": _by_lobe(traced.is_from_main_beam, weights),
        "receive_lobe": _by_lobe(traced.is_into_main_beam, weights),
    }
    if len(shells := traced.emitter.fleet.shell_members()) > 1:
        by_number = np.bincount(traced.paths.number, weights, traced.emitter.fleet.satellites)
        shares = {
            f"{name}: shell {index} ({_orbit(tracks)})": float(by_number[numbers].sum())
            for index, (tracks, numbers) in enumerate(shells, 1)
        }
        found["shell"] = _greatest(shares, weights.sum(), f"{name}: other satellites")
    places, each = stations_of(traced, weights)
    if len(places) > 1:
        first = np.argsort(-each, kind="stable")[:_MOST_NAMED]
        shares = {}
        for index in first:
            label = f"{name}: station at {_position(places[index])}"
            shares[label] = shares.get(label, 0.0) + float(each[index])
        found["station"] = _greatest(shares, each.sum(), f"{name}: other stations")
    return found


def stations_of(traced: Traced, weights: Floats) -> tuple[Floats, Floats]:
    """Return the place of each station that has a path, and the sum of its paths' weights."""
    stations = traced.paths.station
    rows = np.flatnonzero(~np.isnan(stations[:, 0]))
    _, firsts, each = np.unique(_keys(stations[rows]), return_index=True, return_inverse=True)
    return stations[rows[firsts]], np.asarray(np.bincount(each, weights[rows], len(firsts)), float)


def _keys(places: Floats) -> Floats:
    """Return a number that tells places apart, which is far quicker to sort than their rows."""
    return places[:, 0] + math.pi * places[:, 1] + math.e**3 * places[:, 2]


def _by_lobe(is_main: Flags, weights: Floats) -> dict[str, float]:
    return {
        "main beam": float(weights[is_main].sum()),
        "side lobes": float(weights[~is_main].sum()),
    }


def _greatest(shares: dict[str, float], total: float, others: str) -> dict[str, float]:
    """Return the greatest shares in their own order, and what they leave of `total` as `others`."""
    named = sorted(shares, key=lambda label: -shares[label])[:_MOST_NAMED]
    found = {label: share for label, share in shares.items() if label in named}
    rest = float(total) - sum(found.values())
    return found | ({others: rest} if rest > 1e-9 else {})


def _orbit(tracks: Tracks) -> str:
    middle = np.argsort(tracks.radius_km)[len(tracks.radius_km) // 2]
    radius_km, eccentricity = tracks.radius_km[middle], tracks.eccentricity[middle]
    ends_km = radius_km * (1 + eccentricity * np.array([-1, 1]) * (eccentricity > 0.01))
    heights = " by ".join(dict.fromkeys(f"{each - EARTH_RADIUS_KM:,.0f}" for each in ends_km))
    return f"{heights} km, {math.degrees(tracks.inclination[middle]):.3g} degrees"


def _position(place: Floats) -> str:
    site = site_at(place)
    north, east = (
        round(math.degrees(each), 3) for each in (math.asin(site.up[2]), site.longitude_rad)
    )
    return f"{abs(north):g} {'NS'[north < 0]}, {abs(east):g} {'EW'[east < 0]}"
