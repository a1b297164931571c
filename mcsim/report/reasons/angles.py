"""The angles at which the main interferer does its harm, in a sentence."""

import numpy as np
import xarray as xr

from mcsim.base.arrays import Floats

_HALF_DB = 3.0
# One angle is typical if the middle 80 % of the power spans less than the least angle among it,
# within these bounds.
_CLOSE_DEG = 2.0, 10.0
# With no fixed axis to measure that span from, only an event this nearly in line is typical.
_IN_LINE_DEG = 5.0


def typically(one: xr.Dataset, lines: dict[str, float], station: dict[str, float]) -> list[str]:
    """Return a sentence in a list, or none, given the lines of a criterion's event and of its sky.

    The event's own angle is given only if one path sets the event, and most of the power comes from
    about that angle. Power from all over the sky has no typical angle.
    """
    if "range_km" not in lines:
        return []
    quantity = "epfd_db" if "epfd_db" in lines else "i_over_n_db"
    angle_deg = lines["transmit_off_axis_deg" if lines["is_uplink"] else "receive_off_axis_deg"]
    is_typical = angle_deg < _IN_LINE_DEG
    is_fixed = "target_azimuth_deg" in station and "sky_azimuth_deg" in one
    if is_fixed:
        low, high = np.quantile(off_target_deg(one, station), [0.1, 0.9])
        close_deg = np.clip(low, *_CLOSE_DEG)
        is_typical = max(high, angle_deg) - min(low, angle_deg) < close_deg
        if not (is_typical or lines["is_uplink"]):
            return [
                f"Of the main interferer's power, 80 % comes from between {low:.1f} and {high:.1f} "
                "degrees off the victim's axis."
            ]
    if not is_typical or lines[f"path_{quantity}"] < lines[quantity] - _HALF_DB:
        return []
    if lines["is_uplink"]:
        return [f"Typically a station points {angle_deg:.1f} degrees from the victim's satellite."]
    arc = ""
    if is_fixed and "victim_satellite_altitude_km" in lines and "arc_angle_deg" in lines:
        arc = f", and {lines['arc_angle_deg']:.1f} degrees from the GSO arc"
    return [f"Typically one satellite is {angle_deg:.1f} degrees off the victim's axis{arc}."]


def off_target_deg(one: xr.Dataset, station: dict[str, float]) -> Floats:
    """Return the angle from each satellite of a criterion's sky to the victim's own."""
    points = directions(one.sky_azimuth_deg.values, one.sky_elevation_deg.values)
    target = directions(station["target_azimuth_deg"], station["target_elevation_deg"])
    return np.asarray(np.degrees(np.arccos(np.clip(points @ target, -1, 1))))


def directions(azimuth_deg: Floats | float, elevation_deg: Floats | float) -> Floats:
    """Return unit vectors, as east, north and up."""
    azimuth, elevation = (np.radians(each, dtype=float) for each in (azimuth_deg, elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], -1)
