"""The rows of a filing's tables, as the Attachment to Part B of ITU-R S.1503-4 lists them."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from mcsim.base.errors import StudyError
from mcsim.base.phrases import numbered
from mcsim.files.notes import Notes
from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM
from mcsim.orbits.filing.table import NO_NOTICE, Cells, Columns, notice_rows

# In a link, this stands for every plane or satellite. Elsewhere it is a number that is not given.
ANY = -1
# Section B5.1 takes an orbit with a smaller eccentricity for a circle.
ROUND_ECCENTRICITY = 0.01
_LOWEST_KM, _HIGHEST_KM = 100, 100_000
_REPEAT_S = {"rpt_prd_dd": DAY_S, "rpt_prd_hh": 3600, "rpt_prd_mm": 60, "rpt_prd_ss": 1}
_HEIGHTS = ("apog", "perig", "op_ht")

_PLANES = Columns(
    dict.fromkeys(("orb_id", "nbr_sat_pl", "orbit_set_id", "mask_id", "act_code", *_REPEAT_S), "")
    | dict.fromkeys(("f_stn_keep", "f_precess", *(f"{name}_exp" for name in _HEIGHTS)), "")
    | dict.fromkeys(("long_asc", "inclin_ang", "perig_arg", "keep_rnge"), "degrees")
    | dict.fromkeys((*_HEIGHTS, *(f"{name}_km" for name in _HEIGHTS)), "km")
    | {"precession": "degrees a day"},
    [["orb_id"], ["nbr_sat_pl"], ["long_asc"], ["inclin_ang"]]
    + [[name, f"{name}_km"] for name in _HEIGHTS[:2]],
    ("right_asc", "prd_ddd", "prd_hh", "prd_mm", "apog_dist", "perig_dist", "f_alt_keep"),
)
_PHASES = Columns(
    {"orb_id": "", "orb_sat_id": "", "phase_ang": "degrees"},
    [["orb_id"], ["orb_sat_id"], ["phase_ang"]],
)
_LINKS = Columns(
    dict.fromkeys(("orb_id", "orb_sat_id", "sat_orb_id", "mask_id"), ""), [["mask_id"], ["orb_id"]]
)


class Plane(NamedTuple):
    """A row of the table `orbit`. Its fields are the columns, with heights in plain kilometres."""

    orb_id: int
    nbr_sat_pl: int
    long_asc: float
    inclin_ang: float
    apog_km: float
    perig_km: float
    perig_arg: float = 0.0
    op_ht_km: float = 0.0
    f_stn_keep: bool = False
    keep_rnge: float = 0.0
    repeat_s: float = 0.0
    f_precess: bool = False
    precession: float = 0.0
    orbit_set_id: int = ANY
    mask_id: int = ANY
    ntc_id: int = NO_NOTICE

    @property
    def eccentricity(self) -> float:
        """The eccentricity of the orbit as it is filed."""
        return (self.apog_km - self.perig_km) / (2 * EARTH_RADIUS_KM + self.apog_km + self.perig_km)

    def checked(self) -> "Plane":
        """Return this row, or raise `StudyError` if a value is out of its range."""
        _check(self, orb_id=(1, 10**9), nbr_sat_pl=(1, 10**6), inclin_ang=(0, 180))
        _check(self, long_asc=(-360, 360), perig_arg=(-360, 360), precession=(-360, 360))
        _check(self, keep_rnge=(0, 180), repeat_s=(0, 1000 * DAY_S), mask_id=(ANY, 10**9))
        for name, height_km in (("perig", self.perig_km), ("apog", self.apog_km)):
            if not _LOWEST_KM <= height_km <= _HIGHEST_KM:
                raise StudyError(
                    f"{name} is {height_km:g} km; give a height above the ground from "
                    f"{_LOWEST_KM} to {_HIGHEST_KM:,} km, and check {name}_exp"
                )
        if self.apog_km < self.perig_km:
            raise StudyError(
                f"the apogee ({self.apog_km:g} km) is below the perigee ({self.perig_km:g} km); "
                "swap them, or check their exponents"
            )
        if not 0 <= self.op_ht_km <= self.apog_km:
            raise StudyError(
                f"op_ht is {self.op_ht_km:g} km; give a least operating height from 0 to the "
                f"apogee ({self.apog_km:g} km), and check op_ht_exp"
            )
        return self


class Phase(NamedTuple):
    """A row of the table `phase`: a satellite, and its angle from the ascending node."""

    orb_id: int
    orb_sat_id: int
    phase_ang: float
    ntc_id: int = NO_NOTICE

    def checked(self) -> "Phase":
        """Return this row, or raise `StudyError` if a value is out of its range."""
        _check(self, orb_sat_id=(0, 10**9), phase_ang=(-360, 360))
        return self


class MaskLink(NamedTuple):
    """A row of the table `mask_lnk1`: a mask, and the plane or the satellite that uses it."""

    mask_id: int
    orb_id: int = ANY
    orb_sat_id: int = ANY
    ntc_id: int = NO_NOTICE

    def checked(self) -> "MaskLink":
        """Return this row, or raise `StudyError` if it names a satellite but no plane."""
        _check(self, mask_id=(0, 10**9))
        if self.orb_id == ANY and self.orb_sat_id != ANY:
            raise StudyError(f"satellite {self.orb_sat_id} has no orb_id; give its plane's")
        return self


_Row = TypeVar("_Row", Plane, Phase, MaskLink)


def read_planes(path: Path, ntc_id: int | None) -> list[Plane]:
    """Read a table of orbital planes, for the notice `ntc_id` or for the only one in it."""
    notes, suppressed = Notes(path), []

    def plane(notice: int, cells: Cells) -> Plane:
        if cells.texts.get("act_code", "").upper() == "S":
            suppressed.append(cells.line)
        return _plane(notice, cells)

    planes = _read(path, _PLANES, ntc_id, notes, plane)
    if suppressed:
        notes.warn(
            f"act_code is S in {numbered('line', suppressed)}, which marks a plane as suppressed, "
            "but every plane is counted; remove those rows and their phases to leave them out"
        )
    return planes


def read_phases(path: Path, ntc_id: int | None) -> list[Phase]:
    """Read a table of satellites' phases, for the notice `ntc_id` or for the only one in it."""

    def phase(notice: int, cells: Cells) -> Phase:
        satellite = cells.whole("orb_id"), cells.whole("orb_sat_id")
        return Phase(*satellite, cells.number("phase_ang"), notice)

    return _read(path, _PHASES, ntc_id, Notes(path), phase)


def read_mask_links(path: Path, ntc_id: int | None) -> list[MaskLink]:
    """Read a table of which satellites use which masks, without its repeated rows."""

    def link(notice: int, cells: Cells) -> MaskLink:
        satellite = cells.whole("sat_orb_id" if cells.has("sat_orb_id") else "orb_sat_id", ANY)
        return MaskLink(
            cells.whole("mask_id"), cells.whole("orb_id", ANY) or ANY, satellite, notice
        )

    return list(dict.fromkeys(_read(path, _LINKS, ntc_id, Notes(path), link)))


def _read(
    path: Path,
    columns: Columns,
    ntc_id: int | None,
    notes: Notes,
    row_of: Callable[[int, Cells], _Row],
) -> list[_Row]:
    found = []
    with notice_rows(path, columns, ntc_id, notes) as rows:
        for notice, cells in rows:
            row = row_of(notice, cells)
            try:
                found.append(row.checked())
            except StudyError as error:
                raise cells.fault(error.problem) from None
    return found


def _plane(notice: int, cells: Cells) -> Plane:
    is_kept, has_rate = cells.flag("f_stn_keep"), cells.flag("f_precess")
    plane = Plane(
        orb_id=cells.whole("orb_id"),
        nbr_sat_pl=cells.whole("nbr_sat_pl"),
        long_asc=cells.number("long_asc"),
        inclin_ang=cells.number("inclin_ang"),
        apog_km=_height_km(cells, "apog"),
        perig_km=_height_km(cells, "perig"),
        op_ht_km=_height_km(cells, "op_ht", 0.0),
        f_stn_keep=is_kept,
        keep_rnge=cells.number("keep_rnge", 0.0),
        repeat_s=sum(cells.number(name, 0.0) * size for name, size in _REPEAT_S.items()),
        f_precess=has_rate,
        precession=cells.number("precession", None if has_rate else 0.0),
        orbit_set_id=cells.whole("orbit_set_id", ANY),
        mask_id=cells.whole("mask_id", ANY),
        ntc_id=notice,
    )
    is_ellipse = min(plane.perig_km, plane.apog_km) > 0 and plane.eccentricity >= ROUND_ECCENTRICITY
    if is_ellipse and not cells.has("perig_arg"):
        raise cells.fault("the orbit is an ellipse, and has no perig_arg; give it")
    return plane._replace(perig_arg=cells.number("perig_arg", 0.0))


def _height_km(cells: Cells, name: str, default: float | None = None) -> float:
    """Return a height from its column in km, or from its mantissa and its power of ten."""
    in_km, exponent = f"{name}_km", f"{name}_exp"
    if not cells.has(name):
        if cells.has(in_km) and cells.whole(exponent, 0):
            raise cells.fault(f"{in_km} has the exponent {exponent}; remove it, or name it {name}")
        return cells.number(in_km if in_km in cells.texts else name, default)
    # Beside a column of exponents, an empty one may have been lost.
    power = cells.whole(exponent, None if exponent in cells.texts else 0)
    if not 0 <= power <= 5:
        raise cells.fault(f"{exponent} is {power}; give a power of ten from 0 to 5")
    height_km = round(cells.number(name) * 10**power, 6)
    plain_km = cells.number(in_km, height_km)
    # The mantissa has two decimals.
    if not math.isclose(plain_km, height_km, abs_tol=0.01 * 10**power):
        raise cells.fault(f"{name} gives {height_km:g} km, and {in_km} is {plain_km:g}; mend one")
    return plain_km


def _check(row: object, **ranges: tuple[float, float]) -> None:
    for name, (low, high) in ranges.items():
        if not low <= (value := getattr(row, name)) <= high:
            raise StudyError(f"{name} is {value:g}; give a value from {low:,.0f} to {high:,.0f}")
