"""Judge each system's masks against the pfd limits of Table 21-4, as further criteria."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.pfd_plan import pfd_criteria, touches
from mcsim.analyses.epfd.sources import Transmitters
from mcsim.base.errors import KeyPath
from mcsim.geometry.epfd.arrival import TOLERANCE_DB, Excess, greatest_excess
from mcsim.geometry.epfd.source import FAINTEST_DB
from mcsim.itu import article21
from mcsim.itu.article21 import PfdLimit
from mcsim.margins.comparison import Comparison
from mcsim.margins.variables import variable
from mcsim.margins.verdicts import Margin, margin_variables
from mcsim.orbits.census import most_in_a_hemisphere, most_in_view
from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.tracks import Tracks
from mcsim.radio.masks.mask import PfdMask

_BY, _SOURCE = "criterion", "Table 21-4 of Article 21"
# What a variable about epfd holds for these criteria, by its kind, if that is not NaN.
_BLANKS = {"U": "", "O": "", "i": 0, "b": False}


class _Found(NamedTuple):
    """One system's margin against one limit, and where it binds."""

    margin: Margin
    limit: PfdLimit
    excess: Excess


def with_pfd_limits(result: xr.Dataset, systems: Mapping[KeyPath, Transmitters]) -> xr.Dataset:
    """Return an examination's result with a criterion added for each pfd limit that applies."""
    found = {name: _judged(system, limit) for name, system, limit in pfd_criteria(systems)}
    each = list(found.values())
    own = margin_variables({name: one.margin for name, one in found.items()}, math.inf, "", 0)
    own = own.drop_vars("samples").assign(
        limit_source=(_BY, [_SOURCE] * len(each)),
        bandwidth_khz=(_BY, [float(one.limit.bandwidth_khz) for one in each]),
        pfd_arrival_deg=variable(
            _BY, [one.excess.arrival_deg for one in each], "degree", "angle where a pfd limit binds"
        ),
        pfd_latitude_deg=variable(
            _BY, [one.excess.latitude_deg for one in each], "degree", "satellite's latitude there"
        ),
        pfd_height_km=variable(
            _BY, [one.excess.height_km for one in each], "km", "satellite's height there"
        ),
    )
    names = [*result[_BY].values, *found]
    blanks = {key: _BLANKS.get(kept.dtype.kind, np.nan) for key, kept in result.data_vars.items()}
    whole = result.reindex({_BY: names}, fill_value=blanks)
    for key, added in own.data_vars.items():
        whole[key] = xr.concat([result[key], added], _BY) if key in result else added
    return whole


def _judged(system: Transmitters, limit: PfdLimit) -> _Found:
    """Return the least margin over a system's masks in a limit's band, and over their orbits."""
    tracks, lowest_km = system.orbits.fleet.every_track(), system.orbits.lowest_km
    apogees_km = tracks.radius_km * (1 + tracks.eccentricity) - EARTH_RADIUS_KM
    shapes = np.round([np.degrees(tracks.inclination), apogees_km], 6)
    are_inclined = np.array(list(map(article21.is_highly_inclined, *shapes)))
    allowance_db, notes = 0.0, []
    if limit.allowance and not (limit.inclined and are_inclined.all()):
        allowance_db, words = _allowance(limit, tracks, system)
        notes.append(words)
    if len(apogees_km) > limit.most_satellites:
        notes.append(f"The limit was set for systems of up to {limit.most_satellites} satellites.")

    searched = []
    for mask, users in system.users.items():
        for is_inclined in (False, True):
            if touches(mask, limit) and (rows := users & (are_inclined == is_inclined)).any():
                curve = np.array(article21.curve_of(limit, allowance_db, is_inclined=is_inclined))
                curve = curve + np.array([0, 10 * math.log10(1000 / limit.bandwidth_khz)])
                own = Tracks(*(each[rows] for each in tracks))
                searched.append((greatest_excess(mask, own, lowest_km[rows], curve), mask, curve))
    worst, mask, curve = max(searched, key=lambda each: each[0].excess_db)
    bound_db = max(excess.bound_db for excess, *_ in searched)
    name, offset_db = (
        f"pfd in {limit.bandwidth_khz:g} kHz",
        10 * math.log10(limit.bandwidth_khz / 1000),
    )
    compared = Comparison(name, "dB(W/m^2)", curve[0, 1] + offset_db, -math.inf, source=_SOURCE)
    if bound_db + limit.curve[0][1] < FAINTEST_DB:
        silent = Margin.fixed(math.inf, "No satellite transmits towards the ground in this band.")
        return _Found(silent.comparing(compared), limit, Excess(-math.inf, -math.inf))
    is_settled = bound_db <= worst.excess_db + TOLERANCE_DB
    if not is_settled:
        notes.append("The search ended early, and the interval is the range that it left open.")
    bounds_db = None if is_settled else (-bound_db, -worst.excess_db)
    remark = " ".join([_where(worst, mask), *notes])
    allowed_db = float(np.interp(worst.arrival_deg, *curve.T)) + offset_db
    compared = compared._replace(
        quantity=f"{name} arriving at {worst.arrival_deg:.1f} degrees",
        limit=allowed_db,
        analytic=allowed_db + worst.excess_db,
    )
    margin = Margin.fixed(-worst.excess_db, remark, bounds_db)
    return _Found(margin.comparing(compared), limit, worst)


def _allowance(limit: PfdLimit, tracks: Tracks, system: Transmitters) -> tuple[float, str]:
    """Return the limit's X or Y in dB, and a sentence that says what it comes from."""
    if limit.allowance == "Y":
        most = most_in_a_hemisphere(tracks, system.orbits.lowest_km)
        y_db = article21.y_db(most)
        return y_db, f"Y is {y_db:.2f} dB, with up to {most:,} satellites found in one hemisphere."
    count = len(tracks.along)
    most = most_in_view(tracks) if count >= article21.COUNTS_VISIBLE_FROM else 0
    x_db, seen = article21.x_db(count, most), f", of which up to {most:,} were found in view"
    return x_db, f"X is {x_db:.2f} dB, for {count:,} satellites{seen * bool(most)}."


def _where(excess: Excess, mask: PfdMask) -> str:
    b_name, c_name = ("alpha", "delta longitude") if mask.is_by_alpha else ("azimuth", "elevation")
    return (
        f"Mask {mask.mask_id} binds at an angle of arrival of {excess.arrival_deg:.1f} degrees, "
        f"from {excess.height_km:,.0f} km above latitude {excess.latitude_deg:.1f}, at {b_name} "
        f"{excess.b_deg:.1f} and {c_name} {excess.c_deg:.1f}."
    )
