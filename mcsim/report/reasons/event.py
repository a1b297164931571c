"""A typical moment at which a criterion binds, as a link budget that can be checked by hand."""

import math

import xarray as xr

from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.reasons.shares import by_label, culprit

_BODIES = {
    "victim_station": "Victim's station",
    "victim_satellite": "Victim's satellite",
    "station": "Interferer's station",
    "satellite": "Interferer's satellite",
}
_GEOMETRY = {
    "pointing_azimuth_deg": "Azimuth at which the victim's station points",
    "pointing_elevation_deg": "Elevation at which the victim's station points",
    "azimuth_deg": "Azimuth of the interferer's satellite",
    "elevation_deg": "Elevation of the interferer's satellite",
    "arc_angle_deg": "Angle from that satellite to the GSO arc",
    "own_range_km": "Range from the transmitter to its own receiver",
    "range_km": "Range from the transmitter to the victim",
    "transmit_off_axis_deg": "Off-axis angle at the transmitter",
    "receive_off_axis_deg": "Off-axis angle at the victim",
}
_PFD = "dB(W/m^2) in 1 MHz"
# Each line has how it enters the sum, its words and its unit.
_BUDGET = {
    "eirp_dbw_mhz": ("", "E.i.r.p. density at the antenna's peak", "dB(W/MHz)"),
    "own_pfd_dbw_m2_mhz": ("", "Transmitter's pfd, as stated or from its table or mask", _PFD),
    "transmit_discrimination_db": ("+", "Level towards the victim, against that", "dB"),
    "spreading_db": ("+", "Spreading over the range", "dB"),
    "pfd_dbw_m2_mhz": ("=", "Pfd at the victim", _PFD),
    "receive_gain_dbi": ("+", "Victim's gain at that angle", "dBi"),
    "receive_discrimination_db": ("+", "Victim's gain at that angle, against its peak", "dB"),
    "bandwidth_db": ("+", "From 1 MHz to the limit's bandwidth", "dB"),
    "aperture_db_m2": ("+", "Effective area of an isotropic antenna", "dB(m^2)"),
    "coupling_db": ("+", "Overlap in frequency and polarisation", "dB"),
    "hop_share_db": ("+", "This hop's share of the link's noise", "dB"),
    "noise_dbw_mhz": ("-", "Noise, kT", "dB(W/MHz)"),
    "path_i_over_n_db": ("=", "I/N from this transmitter", "dB"),
    "path_epfd_db": ("=", "Epfd from this satellite", "dB(W/m^2)"),
    "rest_i_over_n_db": ("", "I/N from all the others", "dB"),
    "rest_epfd_db": ("", "Epfd from all the others", "dB(W/m^2)"),
    "i_over_n_db": ("", "I/N of both, summed as powers", "dB"),
    "epfd_db": ("", "Epfd of both, summed as powers", "dB(W/m^2)"),
    "faded_i_over_n_db": ("", "I/N in the fade of that moment", "dB"),
    "fade_db": ("", "Loss of C/N to the fade", "dB"),
    "degradation_db": ("", "Whole loss: the fade plus 10 log(1 + I/N)", "dB"),
}
_EARTH = (
    "Latitudes of satellites are geocentric, and their altitudes are over a sphere of 6378.145 km."
)


def event_blocks(one: xr.Dataset) -> Blocks:
    """Yield a typical binding event of the criterion at which `one` is selected, if it has one."""
    if not (lines := by_label(one, "binding_event")):
        return
    yield _introduction(one, lines)
    if "range_km" in lines:
        rows = [
            (
                words,
                *(fixed(lines[f"{body}_{key}_deg"], 4) for key in ("latitude", "longitude")),
                fixed(lines.get(f"{body}_altitude_km", 0.0), 2),
            )
            for body, words in _BODIES.items()
            if f"{body}_latitude_deg" in lines
        ]
        yield Table(("position", "latitude (N)", "longitude (E)", "altitude (km)"), rows)
        rows = [
            (words, fixed(lines[name]), "km" if name.endswith("_km") else "degrees")
            for name, words in _GEOMETRY.items()
            if name in lines
        ]
        yield Table(("geometry", "value", "unit"), rows, (0, 2))
    yield Table(("", "budget", "value", "unit"), _budget_rows(lines), (0, 1, 3))
    if "range_km" in lines:
        seen_from = "interferer's" if lines["is_uplink"] else "victim's"
        yield f"The interferer's satellite is seen from the {seen_from} station. {_EARTH}"


def _budget_rows(lines: dict[str, float]) -> list[tuple[str, ...]]:
    """Return the budget's lines, without those that would only say the one before again."""
    lines = {name: lines[name] for name in _BUDGET if name in lines}
    if lines.get("faded_i_over_n_db") == lines.get("i_over_n_db"):
        lines.pop("faded_i_over_n_db", None)
    rows: list[tuple[str, ...]] = []
    for name, value in lines.items():
        sign, words, unit = _BUDGET[name]
        if name == "path_i_over_n_db" and not rows:
            words = "I/N from this interferer"
        shown = ("none", "") if value == -math.inf else (fixed(value), unit)
        rows.append((sign * bool(rows), words, *shown))
    return rows


def _introduction(one: xr.Dataset, lines: dict[str, float]) -> str:
    """Return what the event is, and how it stands to the margin."""
    what = "its level then"
    if "range_km" in lines:
        sender = "station" if lines["is_uplink"] else "satellite"
        role = "" if lines["is_uplink"] or lines["is_serving"] else ", which serves no station"
        what = f"its strongest {sender} then{role}"
    start = (
        "This is a typical moment at which the criterion binds, at the study's own power. It is "
        "one of the samples, so it lies near the binding level and not exactly on it."
    )
    if "epfd_db" in lines and one.split_error_percent == 0:
        start = "This is the moment of the greatest epfd that was found, at the study's own power."
    if "degradation_db" in lines:
        start += " With the interference changed by the margin, C/N would be just at a threshold."
    return f"{start} The main interferer is {culprit(one)}, and the budget follows {what}."
