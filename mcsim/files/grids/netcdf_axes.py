"""Find the latitude and the longitude of a NetCDF variable."""

import re
from typing import TYPE_CHECKING

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.attributes import attribute
from mcsim.files.grids.frames import check_frame, check_unnamed_frame, may_be_numbered, projected
from mcsim.files.grids.raster import REPROJECT, Axis, check_size
from mcsim.files.notes import Notes
from mcsim.files.packing import Packing
from mcsim.files.scaled_units import plain_unit

if TYPE_CHECKING:
    import xarray as xr

_SIGNS = {"latitude": ("y", "n(orth)?", "s(outh)?"), "longitude": ("x", "e(ast)?", "w(est)?")}
_OTHER_NAMES = {"y": ("y", "rlat", "northing"), "x": ("x", "rlon", "easting")}
_LENGTH = re.compile(r"(\S+ )?(k?m|(kilo)?met(er|re)s?|ft|feet|foot)")
_FORWARDS = {"latitude": "north", "longitude": "east"}
_TELLING = ("standard_name", "long_name", "description", "comment", "positive")
# "West is negative" and "west to east" tell of the usual direction.
_REVERSED = re.compile(r"co-?latitude|^(?!.*(negative|north|east)).*\b(south|west)(wards?)?\b")
_FRAME_KEYS = ("crs_wkt", "spatial_ref", "esri_pe_string", "proj4", "proj4text", "epsg_code", "crs")


def words(variable: "xr.DataArray", key: str) -> str:
    """Return one of a variable's attributes as `plain_unit` gives it, or "" if it is absent."""
    return plain_unit(attribute(variable.attrs, key))


def unpacked(variable: "xr.DataArray") -> Floats:
    """Return all the numbers of a coordinate. Its valid range is not applied."""
    kept = {key: each for key, each in variable.attrs.items() if not key.startswith("valid_")}
    return Packing(shown(variable.name), variable.dtype, kept).unpack(variable.values)


def find_axes(dataset: "xr.Dataset", values: "xr.DataArray", notes: Notes) -> dict[str, Axis]:
    """Return the variable's latitudes and then its longitudes, by the names of their dimensions.

    Raises `StudyError` unless both are in even steps of degrees.
    """
    along = [
        dataset[name]
        for name, each in dataset.variables.items()
        if each.ndim == 1 and each.dims[0] in values.dims
    ]
    best = {
        what: max(along, key=lambda each: _likeness(each, what), default=None) for what in _SIGNS
    }
    found = {w: each for w, each in best.items() if each is not None and _likeness(each, w)}
    # A grid that was regridded to latitude and longitude may still carry its old frame.
    is_sure = sum(_is_directed(each, what) for what, each in found.items()) == 2
    is_framed = _check_mapping(dataset, values, is_sure, notes)
    if len({each.dims for each in found.values()}) < 2:
        raise StudyError(
            f"has {shown(values.name)} by {listed(map(shown, values.dims)) or 'nothing'}, not by "
            f"a list of latitudes and one of longitudes; add those coordinates, or {REPROJECT}"
        )
    check_size(*(each.size for each in found.values()))
    axes = {str(each.dims[0]): _axis(dataset, each, what, notes) for what, each in found.items()}
    notes.say(" and ".join(f"{what} from {shown(each.name)}" for what, each in found.items()))
    if not any(words(each, "units") for each in found.values()):
        is_named = all(_likeness(each, what) >= 4 for what, each in found.items())
        if is_named and may_be_numbered(*axes.values()):
            notes.warn("the axes are taken as degrees, though they may only number the cells")
    bare = [e for what, e in found.items() if _likeness(e, what) < 4 and not words(e, "units")]
    if bare and not is_framed:
        for name, each in dataset.variables.items():
            if each.ndim > 1 and _likeness(dataset[name], "latitude") >= 8:
                raise projected(f"its latitudes, {shown(name)}, vary along both axes")
        latitudes, longitudes = axes.values()
        check_unnamed_frame(latitudes, longitudes, notes)
        notes.warn(
            f"{listed(shown(each.name) for each in bare)} have no units, and are taken as degrees"
        )
    return axes


def _likeness(variable: "xr.DataArray", what: str) -> int:
    """Return how surely a variable is the latitude or the longitude. Under 4 it is only x or y."""
    letter = _SIGNS[what][0]
    name, is_own = str(variable.name).lower(), variable.dims == (variable.name,)
    is_stated = (
        _is_directed(variable, what)
        or what in (words(variable, "standard_name"), words(variable, "long_name"))
        or re.fullmatch(rf"(nav_|x)?{what[:3]}(s|g|{what[3:]}s?)?", name)
    )
    is_named = is_own and name.startswith(what[:3])
    is_letter = name in _OTHER_NAMES[letter] or words(variable, "axis") == letter
    rank = 8 if is_stated else 4 if is_named else 2 if is_letter else 0
    return rank and rank + is_own


def _is_directed(variable: "xr.DataArray", what: str) -> bool:
    """Whether a variable has units that only a true latitude or longitude may have."""
    return any(_runs(variable, way) for way in _SIGNS[what][1:])


def _runs(variable: "xr.DataArray", way: str) -> bool:
    """Whether a variable is in degrees towards `way`, as in "degrees_west", "degW" or "°W"."""
    # The last letter of "degrees" makes a plural. Only in "degreeS" does it stand for south.
    if re.search(r"deg(ree)?s\W*$", units := words(variable, "units")):
        is_south = re.search("[a-z]S", attribute(variable.attrs, "units"))
        return bool(is_south and re.fullmatch(way, "s"))
    return bool(re.fullmatch(rf"(decimal )?(deg(rees?|s)?|°)\W*({way})\W*", units))


def _axis(dataset: "xr.Dataset", variable: "xr.DataArray", what: str, notes: Notes) -> Axis:
    name, units = shown(variable.name), words(variable, "units")
    meaning = f"{words(variable, 'standard_name')} {words(variable, 'long_name')}"
    told = " ".join(filter(None, (words(variable, key) for key in _TELLING)))
    if _LENGTH.fullmatch(units):
        raise projected(f"{name} is in {shown(units)}")
    if variable.name in ("rlat", "rlon") or re.search("^grid l|projection|rotated", meaning):
        raise projected(f"it has the axis {name}")
    if re.search(r"^rad|arc.?(min|sec)|^(min|sec)|^(milli|micro)", units):
        raise StudyError(f"has {name} in {shown(units)}; give the {what} in degrees")
    if units and not re.fullmatch(r"(decimal )?(deg\D*|°.*)|dd|1|n|e|north|east", units):
        notes.warn(f"{name} has units of {shown(units)}, which are taken as degrees")
    centres = unpacked(variable)
    if len(centres) < 2 or not np.isfinite(centres).all() or np.abs(centres).max() > 1e12:
        raise StudyError(f"needs two or more values of {name}, with none missing; mend them")
    steps = np.diff(np.unwrap(centres, period=360) if what == "longitude" else centres)
    step = (centres[-1] - centres[0]) / len(steps)
    if not np.allclose(steps, np.diff(centres)):  # the grid crosses the date line, or 360
        step = steps.mean()
    rounding = np.spacing(np.float32(np.abs(centres).max())) * (variable.dtype.itemsize == 4)
    if not (step and np.allclose(steps, step, rtol=0.01, atol=min(rounding, abs(step) / 2))):
        raise StudyError(f"needs its {what} in degrees, in even steps; regrid it")
    if (bounds := dataset.get(str(variable.attrs.get("bounds")))) is not None and bounds.shape == (
        len(centres),
        2,
    ):
        shift = float(np.median(unpacked(bounds).mean(axis=1) - centres))
        if 0.01 < abs(shift / step) < 0.51:
            centres = centres + shift
            notes.say(f"the cells are centred {shift:+g} degrees from {name}, by its bounds")
    elif re.search(r"\b(corners?|edges?)\b", told) and not re.search("cent(er|re)|mid", told):
        notes.warn(f"{name} is taken as the cells' centres, though it is described as their edges")
    if _runs(variable, _SIGNS[what][2]):
        centres = -centres
        notes.say(f"{name} is in {shown(units)}, so its sign is changed")
    elif not _is_directed(variable, what) and centres.max() > 0 and _REVERSED.search(told):
        notes.warn(
            f"{name} is taken as degrees {_FORWARDS[what]}, though it is described as "
            f"{shown(told)}; give it units that name its direction"
        )
    return Axis(centres, abs(float(step)))


def _check_mapping(
    dataset: "xr.Dataset", values: "xr.DataArray", is_sure: bool, notes: Notes
) -> bool:
    """Refuse a variable whose grid mapping is projected, and return whether it names a frame."""
    named = str(values.attrs.get("grid_mapping", "")).partition(":")[0].strip()
    mapping = next(
        (dataset[n] for n in (named, "crs", "spatial_ref") if n in dataset.variables), None
    )
    attributes = {**dataset.attrs, **values.attrs, **({} if mapping is None else mapping.attrs)}
    kind = str(attributes.get("grid_mapping_name", ""))
    key = next((key for key in _FRAME_KEYS if attributes.get(key) is not None), None)
    try:
        if kind not in ("", "latitude_longitude"):
            raise projected(f"its grid mapping is {shown(kind)}")
        if key:
            check_frame(str(attributes[key]), f"the attribute {key}", notes)
    except StudyError:
        if not is_sure or "rotated" in kind:
            raise
        notes.warn("a projected frame is passed over, because the axes are degrees north and east")
    return bool(kind or key)
