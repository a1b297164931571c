"""Calls to itur, the package that implements the ITU-R propagation models.

It is slow to import and its maps are large, so workers get a table of its results instead.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.radio.fades.editions import pinned_itur


class Link(NamedTuple):
    """A slant path as itur takes it. A `height_km` of None means the height on the ITU's map."""

    latitude_deg: float
    longitude_deg: float
    frequency_ghz: float
    elevation_deg: float
    height_km: float | None
    diameter_m: float


def rain_db(link: Link, percent: Floats, tilt_deg: float, rate_mm_h: float | None) -> Floats:
    """Return the rain attenuation in dB exceeded for each percentage of the year, by P.618-13.

    `tilt_deg` is the polarisation's tilt from the horizontal. `rate_mm_h` is the rain rate exceeded
    for 0.01 % of the year, or None to take it from the map. The attenuation is 0 where there is no
    rain, or the site is above the rain height. Raises `StudyError` if itur gives no finite value.
    """
    return _rain_db(link, tuple(percent), tilt_deg, rate_mm_h).copy()


# A study asks for the same rain several times: for its link, its masks and its warnings.
@lru_cache(maxsize=64)
def _rain_db(
    link: Link, percent: tuple[float, ...], tilt_deg: float, rate_mm_h: float | None
) -> Floats:
    site = link[:2]
    with pinned_itur() as itur:
        height_km = link.height_km
        if height_km is None:
            height_km = float(itur.topographic_altitude(*site).value)
        # P.618 gives no attenuation in these two cases, where itur can give NaN.
        if rate_mm_h == 0 or height_km >= itur.models.itu839.rain_height(*site).value:
            return np.zeros(len(percent))
        found = itur.rain_attenuation(*link[:4], height_km, 0.01, rate_mm_h, tilt_deg)
    anchor_db = float(_finite(found.value, "rain"))
    # Where the map has no rain, itur leaves a trace of 1e-8 dB.
    return _scaled_db(link, anchor_db, np.array(percent)).round(6)


def _scaled_db(link: Link, anchor_db: float, percent: Floats) -> Floats:
    """Return the rain at each percentage, from `anchor_db` at 0.01 %, by step 10 of P.618-13.

    For each percentage, itur would repeat all the earlier steps and read its maps again.
    """
    sine, tropical_deg = math.sin(math.radians(link.elevation_deg)), 36 - abs(link.latitude_deg)
    beta = 0.005 * tropical_deg + (1.8 - 4.25 * sine) * (link.elevation_deg <= 25)
    bend = beta * (tropical_deg > 0) * np.maximum(1 - percent, 0) * sine
    slope = 0.655 + 0.033 * np.log(percent) - 0.045 * math.log(max(anchor_db, 1e-300)) - bend
    return np.asarray(anchor_db * (percent / 0.01) ** -slope)


def clear_air_db(
    link: Link, percent: Floats, gas: bool, cloud: bool, scintillation: bool
) -> tuple[Floats, Floats, Floats]:
    """Return the gas, cloud and scintillation attenuations in dB exceeded for each percentage.

    A part that is switched off is zero. Below 1 % of the time, gas and cloud keep their values at 1
    %, as section 2.5 of P.618-13 asks.
    """
    with pinned_itur() as itur:
        gas_db, cloud_db, _, flicker_db, _ = itur.atmospheric_attenuation_slant_path(
            *link[:4],
            percent,
            link.diameter_m,
            hs=link.height_km,
            return_contributions=True,
            include_rain=False,
            include_gas=gas,
            include_clouds=cloud,
            include_scintillation=scintillation,
        )
    return (
        _finite(gas_db.value, "gas"),
        _finite(cloud_db.value, "cloud"),
        _finite(flicker_db.value, "scintillation"),
    )


def _finite(levels_db: Floats, name: str) -> Floats:
    """Return the levels as floats. Raises `StudyError` if any is NaN or infinite."""
    if not np.isfinite(levels_db).all():
        raise StudyError(
            f"the ITU-R maps give no {name} attenuation here; give the fade as a table"
        )
    return np.asarray(levels_db, dtype=float)
