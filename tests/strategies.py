"""Hypothesis strategies for the tests."""

import numpy as np
from hypothesis import strategies as st

import mcsim
from mcsim.probability.distribution import Distribution

seeds = st.integers(0, 2**32)
inclinations = st.sampled_from([0, 90, 180, 98, 148]) | st.floats(0, 180)
latitudes = st.sampled_from([0, 90, -90, 81.2]) | st.floats(-90, 90)


@st.composite
def distributions(draw, silent=False):
    """Atoms and cells between -20 and 20 dB, with masses down to 1e-12."""
    weights = st.floats(-12, 0).map(lambda exponent: 10**exponent)
    levels = st.integers(-20_000, 20_000).map(lambda step: step / 1000)
    atoms = draw(st.lists(levels, min_size=1, max_size=4)) + [-np.inf] * silent
    edges = sorted(draw(st.lists(levels, max_size=5, unique=True)))
    low, high = atoms + edges[:-1], atoms + edges[1:]
    mass = np.array([draw(weights) for _ in low])
    return Distribution.from_pieces(low, high, mass / mass.sum())


@st.composite
def shells(draw):
    planes = draw(st.integers(1, 12))
    return mcsim.Shell(
        altitude_km=draw(st.floats(200, 2000) | st.floats(2000, 40_000)),
        inclination_deg=draw(inclinations),
        planes=planes,
        per_plane=draw(st.integers(1, 25)),
        phasing=draw(st.integers(0, planes - 1)),
        node_spread_deg=draw(st.sampled_from([360, 180]) | st.floats(1, 360)),
    )


@st.composite
def constellations(draw, selections=("highest", "worst")):
    return mcsim.Constellation(
        shells=draw(st.lists(shells(), min_size=1, max_size=3)),
        **draw(st.sampled_from([{"pfd_dbw_m2_mhz": -125}, {"eirp_dbw_mhz": 5}])),
        sidelobe_db=draw(st.floats(-50, 0)),
        min_elevation_deg=draw(st.floats(0, 50)),
        gso_avoidance_deg=draw(st.just(0) | st.floats(0.5, 30)),
        co_frequency=draw(st.integers(1, 6)),
        selection=draw(st.sampled_from(selections)),
    )


@st.composite
def victims(draw):
    latitude, longitude = draw(st.floats(-81, 81)), draw(st.floats(-180, 180))
    reach = np.degrees(np.arccos(6378.145 / (42164.2 * np.cos(np.radians(latitude)))))
    antennas = [mcsim.S1428Antenna(diameter_m=size) for size in (0.6, 1.2, 9)]
    return mcsim.Victim(
        frequency_ghz=12,
        noise_temperature_k=150,
        station={"latitude_deg": latitude, "longitude_deg": longitude},
        satellite={"longitude_deg": (longitude + reach * draw(st.floats(-0.999, 0.999))) % 360},
        antenna=draw(st.sampled_from([*antennas, mcsim.S1323Antenna(diameter_m=3, gain_dbi=49)])),
    )
