"""Read a radiometer's frames from NetCDF, by the CF conventions."""

import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.attributes import attribute
from mcsim.files.cells import TIME
from mcsim.files.cf_time import seconds_in
from mcsim.files.headings import check_unit, is_label
from mcsim.files.netcdf import open_netcdf
from mcsim.files.notes import Notes
from mcsim.files.open_table import note_range
from mcsim.files.packing import Packing
from mcsim.files.scaled_units import plain_unit, split_factor
from mcsim.itu.s1427.radiometer import CHANNELS

if TYPE_CHECKING:
    import xarray as xr

MOST_FRAMES = 10**7
_PLACE = re.compile(r"chan(nel)?s?_?(number|num|no|id|index)?|.*freq.*", re.IGNORECASE)
_CLOCKS = (TIME, "time", "Time", "TIME")
# Words that say where a count of time starts, as in "GPS seconds" or "seconds of day".
_ORIGIN = re.compile(r"^(gps|tai|utc|unix|posix|elapsed) | (of|from|after|past) .*")
_PREFIXES = {
    **dict.fromkeys(("f", "femto"), 1e-15),
    **dict.fromkeys(("p", "pico"), 1e-12),
    **dict.fromkeys(("n", "nano"), 1e-9),
    **dict.fromkeys(("u", "μ", "micro"), 1e-6),
    **dict.fromkeys(("m", "milli"), 1e-3),
    "k": 1e3,
}
_PHYSICAL = re.compile(rf"({'|'.join(_PREFIXES)})?(w|watts?|v|volts?|k|kelvins?)")
_COUNTS = re.compile(r"|(adc |raw |digital )?(counts?|numbers?)|dn|adu|lsb|none|-")


class _Unit(NamedTuple):
    """A unit such as "10 mW", as its factor, its prefix's value and its base: 10, 0.001 and "w"."""

    written: str
    factor: float
    prefix: float
    base: str


def read_netcdf_frames(
    path: Path, keys: list[str], full_scale: float, is_own_unit: bool
) -> dict[str, Floats]:
    """Return the times in seconds, and the column for each of `keys`, in the file's order.

    A key such as `S4` is either a variable of its own or channel 4 of the variable `S`. Dates
    become seconds since 1970. `is_own_unit` says that `full_scale` is in the file's unit, and so
    includes any factor in it.
    """
    notes = Notes(path)
    with open_netcdf(path, raw=True) as dataset:
        clock = next((dataset[name] for name in _CLOCKS if name in dataset.variables), None)
        if clock is None or clock.ndim != 1 or not 1 <= clock.size <= MOST_FRAMES:
            raise StudyError(
                f"needs a variable time_s or time, of 1 to {MOST_FRAMES:,} frames; add it"
            )
        notes.say(f"{counted(clock.size, 'frame')} in NetCDF")
        columns = {TIME: _times_s(clock)}
        note_range(notes, TIME, shown(clock.name), columns[TIME])
        _check_order(dataset)
        found = {key: _column(dataset, key, clock) for key in keys}
        factors = _factors(
            {key: _unit(key, each) for key, each in found.items()}, is_own_unit, notes
        )
        packings: dict[str, Packing] = {}
        for key, column in found.items():
            if (name := shown(column.name)) not in packings:
                # A saturated frame must not pass for a missing one, which cannot fail a channel.
                keep = full_scale / factors[key]
                packings[name] = Packing(name, column.dtype, column.attrs, keep=keep)
            columns[key] = packings[name].unpack(column.values)
            columns[key] *= factors[key]
            note_range(
                notes, key, name + f" times {factors[key]:g}" * (factors[key] != 1), columns[key]
            )
        for packing in packings.values():
            packing.report(notes, "value")
        _name_unused(dataset, clock, {key[0] for key in keys}, notes)
    return columns


def _times_s(clock: "xr.DataArray") -> Floats:
    units = plain_unit(attribute(clock.attrs, "units", "unit") or "s")
    factor, unit = split_factor(_ORIGIN.sub("", units.partition(" since ")[0]))
    length_s = seconds_in(unit)
    if not length_s or (clock.name == TIME and "since" not in units and factor * length_s != 1):
        raise StudyError(f"has its {clock.name} in {shown(units)}; give it in seconds")
    times = Packing(shown(clock.name), clock.dtype, clock.attrs).unpack(clock.values)
    # xarray stores a missing date as the lowest integer.
    if not np.isfinite(times).all() or np.any(times == -(2.0**63)):
        raise StudyError("has frames with no time, or one outside its valid range; remove them")
    dates_s = _dates_s(clock) if " since " in units else None
    return times * (factor * length_s) if dates_s is None else dates_s


def _dates_s(clock: "xr.DataArray") -> Floats | None:
    """Return seconds since 1970, or None if the start or the calendar is not an ordinary one."""
    import xarray as xr

    coder = xr.coders.CFDatetimeCoder(use_cftime=False)
    try:
        with warnings.catch_warnings(action="ignore"):
            dates = xr.decode_cf(xr.Dataset({"at": clock.variable}), decode_times=coder)[
                "at"
            ].values
    except (ValueError, OverflowError):
        return None
    if dates.dtype.kind != "M":
        return None
    return np.asarray((dates - np.zeros(1, dates.dtype)) / np.timedelta64(1, "s"))


def _column(dataset: "xr.Dataset", key: str, clock: "xr.DataArray") -> "xr.DataArray":
    column = dataset.get(key)
    if column is None and (table := dataset.get(key[0])) is not None and "channel" in table.dims:
        labels = np.asarray(dataset.variables.get("channel", CHANNELS)).tolist()
        labels = [int(e) if isinstance(e, str | bytes) and e.isdigit() else e for e in labels]
        if int(key[1]) not in labels or not set(labels) <= set(CHANNELS.tolist()):
            raise StudyError("must number its channels from 1 to 8")
        column = table.assign_coords(channel=labels).sel(channel=int(key[1]))
    if column is None or column.dims != clock.dims:
        raise StudyError(f"needs {key} by time, or {key[0]} by time and channel; add one")
    return column


def _unit(key: str, column: "xr.DataArray") -> _Unit:
    written = attribute(column.attrs, "units", "unit")
    told = attribute(column.attrs, "long_name", "description")
    if not written and re.search(r"(\bin |[(\[])(db[a-z]{0,2}|decibels?)\b", plain_unit(told)):
        raise StudyError(
            f"describes {key} as {shown(told)}; give values that are linear in power, with units"
        )
    check_unit(key, written)
    if re.search(r"\b(db|decibel|log|lg\b|ln\b)", unit := plain_unit(written)):
        raise StudyError(f"has {key} in {shown(written)}; give values that are linear in power")
    # Alone, or after a number, "K" is kelvin and not a thousand.
    factor, rest = split_factor(re.sub(r"\bk$", "kelvin", unit))
    if physical := _PHYSICAL.fullmatch(rest):
        return _Unit(written, factor, _PREFIXES.get(physical[1], 1), physical[2][0])
    return _Unit(written, factor, 1, "" if _COUNTS.fullmatch(rest) else rest)


def _factors(units: dict[str, _Unit], is_own_unit: bool, notes: Notes) -> dict[str, float]:
    """Return what to multiply each column by, so that all are in the unit of the first."""
    (first_key, first), *_ = units.items()
    for key, unit in units.items():
        if unit.base != first.base:
            notes.warn(
                f"{first_key} has units of {shown(first.written)} and {key} of "
                f"{shown(unit.written)}, which are taken to be the same"
            )
            break
    common = first.prefix * (first.factor if is_own_unit else 1)
    return {key: unit.factor * unit.prefix / common for key, unit in units.items()}


def _name_unused(
    dataset: "xr.Dataset", clock: "xr.DataArray", halves: set[str], notes: Notes
) -> None:
    """Warn of other variables by time or by channel, which may flag frames or order channels."""
    known = {f"{half}{channel}" for half in halves for channel in ("", *CHANNELS)}
    known |= {
        TIME,
        "time",
        "channel",
        str(clock.name),
        str(clock.dims[0]),
        str(clock.attrs.get("bounds")),
    }
    along = {clock.dims[0], "channel"}
    others = [str(name) for name, each in dataset.variables.items() if along & {*each.dims}]
    others = [name for name in others if name not in known]
    if unused := [shown(name) for name in others if not is_label(name)]:
        notes.warn(f"{listed(unused)} {'are' if unused[1:] else 'is'} not used")


def _check_order(dataset: "xr.Dataset") -> None:
    """Raise `StudyError` if unnumbered channels seem to be stored from the highest down."""
    for name, own in dataset.variables.items() if "channel" not in dataset.variables else ():
        is_place = _PLACE.fullmatch(str(name)) and own.dtype.kind in "iuf"
        if is_place and own.dims == ("channel",) and np.all(np.diff(own.values.astype(float)) < 0):
            raise StudyError(
                f"has {shown(name)} falling along its channels, which are not numbered; add a "
                "variable channel that numbers them from 1 to 8"
            )
