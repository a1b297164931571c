"""Hypothesis strategies for valid parts of a study."""

from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM

_STEPS: dict[str, st.SearchStrategy[Any]] = {
    "edges_db": st.just([0, 1.5, 4]),
    "percent_per_db": st.lists(st.floats(0.001, 10), min_size=2, max_size=2),
    "top_percent": st.just(0) | st.floats(0.001, 1),
}


def distributions() -> st.SearchStrategy[Any]:
    """Return a strategy for frozen scipy distributions of levels from 0 dB up.

    Each can serve as a fade's attenuation or as an interferer's I/N.
    """
    scales = st.floats(0.05, 3)
    return st.one_of(
        _built(stats.expon, scale=scales),
        _built(stats.uniform, scale=scales),
        _built(stats.lognorm, s=st.floats(0.1, 0.9), scale=st.floats(0.05, 1)),
        _built(stats.gamma, a=st.floats(0.5, 4), scale=scales),
    )


def fades() -> st.SearchStrategy[mcsim.Fade]:
    """Return a strategy for the fade models that need no site, with point masses and deep tails."""
    return st.one_of(
        _rows(0).map(lambda rows: mcsim.TableFade(degradation_db=rows[0], percent=rows[1])),
        _built(mcsim.SteppedFade, **_STEPS),
        _built(mcsim.LognormalFade, median_db=st.floats(0.05, 1), sigma=st.floats(0.1, 0.9)),
        _built(mcsim.ScipyFade, distribution=distributions()),
        _built(mcsim.NoFade),
    )


def interferers() -> st.SearchStrategy[mcsim.StatisticalInterferer]:
    """Return a strategy for every type of interferer that is given as a distribution."""
    levels, times = st.floats(-40, 10), st.just(100) | st.floats(0.001, 100)
    return st.one_of(
        _rows(-30).map(lambda rows: mcsim.TableInterferer(i_over_n_db=rows[0], percent=rows[1])),
        _built(mcsim.SteppedInterferer, **_STEPS),
        _built(mcsim.ConstantInterferer, i_over_n_db=levels, percent=times),
        _built(
            mcsim.LognormalInterferer,
            median_i_over_n_db=levels,
            sigma_db=st.floats(0.1, 6),
            percent=times,
        ),
        _built(mcsim.ScipyInterferer, distribution=distributions()),
    )


def _built(make: Any, **keys: st.SearchStrategy[Any]) -> st.SearchStrategy[Any]:
    """Return a strategy that calls `make` with keyword arguments drawn from `keys`."""
    return st.fixed_dictionaries(keys).map(lambda drawn: make(**drawn))


@st.composite
def _rows(draw: st.DrawFn, lowest_db: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Draw a table's columns: 2 to 5 rising levels from `lowest_db` up, and falling percentages."""
    tenths = draw(st.lists(st.integers(0, 300), min_size=2, max_size=5, unique=True))
    size = len(tenths)
    exponents = draw(st.lists(st.integers(-50, 19), min_size=size, max_size=size, unique=True))
    percents = [10 ** (each / 10) for each in sorted(exponents, reverse=True)]
    return tuple(lowest_db + each / 10 for each in sorted(tenths)), tuple(percents)


@st.composite
def shells(draw: st.DrawFn) -> mcsim.Shell:
    """Return a strategy for circular Walker shells of up to 300 satellites.

    Equatorial, polar and retrograde orbits are among them.
    """
    planes = draw(st.integers(1, 12))
    return mcsim.Shell(
        altitude_km=draw(st.floats(200, 2000) | st.floats(2000, 40_000)),
        inclination_deg=draw(st.sampled_from([0, 90, 180, 98, 148]) | st.floats(0, 180)),
        planes=planes,
        per_plane=draw(st.integers(1, 25)),
        phasing=draw(st.integers(0, planes - 1)),
        node_spread_deg=draw(st.sampled_from([360, 180]) | st.floats(1, 360)),
    )


@st.composite
def constellations(
    draw: st.DrawFn, selections: tuple[Any, ...] = ("highest", "worst")
) -> mcsim.Constellation:
    """Return a strategy for constellations of 1 to 3 shells, with a rule from `selections`."""
    level: dict[str, Any] = draw(st.sampled_from([{"pfd_dbw_m2_mhz": -125}, {"eirp_dbw_mhz": 5}]))
    return mcsim.Constellation(
        shells=tuple(draw(st.lists(shells(), min_size=1, max_size=3))),
        **level,
        sidelobe_db=draw(st.floats(-50, 0)),
        min_elevation_deg=draw(st.floats(0, 50)),
        gso_avoidance_deg=draw(st.just(0) | st.floats(0.5, 30)),
        co_frequency=draw(st.integers(1, 6)),
        selection=draw(st.sampled_from(selections)),
    )


@st.composite
def victims(draw: st.DrawFn) -> mcsim.Victim:
    """Return a strategy for 12 GHz GSO downlinks whose satellite is above the station's horizon."""
    latitude, longitude = draw(st.floats(-81, 81)), draw(st.floats(-180, 180))
    reach = np.degrees(np.arccos(EARTH_RADIUS_KM / (GSO_RADIUS_KM * np.cos(np.radians(latitude)))))
    antennas = [mcsim.S1428Antenna(diameter_m=size) for size in (0.6, 1.2, 9)]
    return mcsim.Victim(
        frequency_ghz=12,
        noise_temperature_k=150,
        station=mcsim.Station(latitude_deg=latitude, longitude_deg=longitude),
        satellite=mcsim.GsoSatellite(
            longitude_deg=(longitude + reach * draw(st.floats(-0.999, 0.999))) % 360
        ),
        antenna=draw(st.sampled_from([*antennas, mcsim.S1323Antenna(diameter_m=3, gain_dbi=49)])),
    )


@st.composite
def studies(draw: st.DrawFn) -> mcsim.SharingStudy:
    """Return a strategy for sharing studies of a GSO downlink, which each run in about a second."""
    either = interferers() | constellations(("highest", "random", "worst"))
    percents = st.floats(-3, 1.5).map(lambda exponent: 10**exponent)
    threshold_db = draw(st.floats(0.5, 20))
    return mcsim.SharingStudy(
        victim=draw(victims()),
        fade=draw(fades()),
        interferers=dict(zip("ab", draw(st.lists(either, min_size=1, max_size=2)), strict=False)),
        criteria={
            "level": mcsim.Level(i_over_n_db=draw(st.floats(-30, 10)), percent=draw(percents)),
            "objective": mcsim.Objective(degradation_db=threshold_db, percent=draw(percents)),
        },
        run=mcsim.RunSettings(seed=draw(st.integers(0, 2**32)), samples=20_000, precision_db=1),
    )
