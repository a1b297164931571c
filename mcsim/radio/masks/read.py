"""Read pfd masks from the XML of Recommendation ITU-R S.1503, section C4."""

import math
from pathlib import Path
from typing import Any, cast

import numpy as np

from mcsim.base.messages import nearest, shown
from mcsim.base.phrases import counted, numbered
from mcsim.files.notes import Notes
from mcsim.files.text import reading
from mcsim.files.xml_filing import (
    EIRP_MASKS,
    LARGEST_ID,
    PFD_MASK,
    band_of,
    check_axes,
    read_system,
)
from mcsim.files.xml_operating import OperatingRows, read_operating
from mcsim.files.xml_stream import Element
from mcsim.radio.masks.mask import Grid, PfdMask
from mcsim.radio.masks.read_cells import Cells, take_cells
from mcsim.radio.masks.sparse import rise_along_b_db

# The names of a, b and c in each type of mask.
AXES = {
    "alpha_deltaLongitude": ("latitude", "alpha", "deltaLongitude"),
    "azimuth_elevation": ("latitude", "azimuth", "elevation"),
}
# The most cells in a file, once its sparse tables are filled.
MOST_CELLS = 50_000_000
LOWEST_DB = -1e6
_OLD_TYPE = "X_deltaLongitude"
_ATTRIBUTES = (
    *("mask_id", "low_freq_mhz", "high_freq_mhz", "refbw_khz"),
    *("type", "a_name", "b_name", "c_name"),
)
# The peak of a real mask lies well within these, in dB(W/m^2) in 40 kHz.
_FAINTEST_DB, _STRONGEST_DB = -230, -100


def read_sparse(path: Path, notes: Notes) -> tuple[list[PfdMask], tuple[OperatingRows, ...]]:
    """Return a file's pfd masks, with NaN in each cell that it omits, and any operating parameters.

    A fault raises a `StudyError` that names the file, the line and the element.
    """
    root = read_system(path, {"by_a": take_cells})
    with reading(path):
        old = [each for each in root.named(PFD_MASK) if _type_of(each) == _OLD_TYPE]
        masks: dict[int, PfdMask] = {}
        room = MOST_CELLS
        for element in root.named(PFD_MASK):
            if _type_of(element) != _OLD_TYPE:
                mask = _mask(element, room, notes)
                if masks.setdefault(mask.mask_id, mask) is not mask:
                    raise element.fault(f"repeats mask_id {mask.mask_id}; give each its own")
                room -= sum(grid.pfd_db.size for grid in mask.grids)
        for element in old:
            _pass_over(element, list(masks.values()), notes)
        if not masks:
            others = f", only <{root.children[0].tag}>" if root.children else ""
            raise root.fault(f"has no <{PFD_MASK}>{others}; name the file of the downlink's mask")
        if lines := [each.line for each in root.children if each.tag in EIRP_MASKS]:
            notes.warn(
                f"each e.i.r.p. mask ({numbered('line', lines)}) is passed over, because only the "
                "downlink is examined"
            )
        return list(masks.values()), read_operating(root, notes)


def _type_of(element: Element) -> str:
    if (given := element.attributes.get("type")) is None:
        raise element.fault(f"lacks the attribute type; add it as {' or '.join(map(shown, AXES))}")
    for known in (*AXES, _OLD_TYPE):
        if given.strip().lower() == known.lower():
            return known
    raise element.fault(f"has the unknown type {shown(given)}; {nearest(given, list(AXES))}")


def _pass_over(element: Element, usable: list[PfdMask], notes: Notes) -> None:
    """Leave out a mask against the angle X, unless a band would then be examined only in part."""
    low, high = band_of(element, notes)
    problem = f"has the type {_OLD_TYPE}, which S.1503-4 no longer defines"
    advice = "give it against alpha, or against azimuth and elevation"
    if not usable:
        raise element.fault(f"{problem}; {advice}")
    for mask in usable:
        if max(low, mask.low_mhz) < min(high, mask.high_mhz):
            raise element.fault(
                f"{problem}, and shares a band with mask {mask.mask_id}; {advice}, or remove it"
            )
    notes.warn(
        f"the mask on line {element.line} {problem}; it is left out, so {low:g} to {high:g} MHz "
        "is not examined"
    )


def _mask(element: Element, room: int, notes: Notes) -> PfdMask:
    element.allow(_ATTRIBUTES, ("by_a",))
    kind = _type_of(element)
    check_axes(element, AXES[kind], f"a mask of type {kind}")
    mask_id, (low, high) = element.count("mask_id", LARGEST_ID), band_of(element, notes)
    bandwidth = element.number("refbw_khz", 0.001, 1e6, 40)
    if not element.children:
        raise element.fault("is empty; give it at least one <by_a>")
    tables: dict[float, list[Element]] = {}
    for table in element.children:
        table.allow(("a",), ())
        if not table.content:
            raise table.fault("is empty; give it a <by_b>, or remove it")
        tables.setdefault(table.number("a", -90, 90), []).append(table)
    grids = []
    for latitude in sorted(tables):
        grids.append(_grid(tables[latitude], AXES[kind], room))
        room -= grids[-1].pfd_db.size
    latitudes = np.array(sorted(tables))
    mask = PfdMask(mask_id, low, high, bandwidth, cast(Any, kind), latitudes, tuple(grids))
    _remark(mask, element, notes)
    return mask


def _grid(tables: list[Element], names: tuple[str, str, str], room: int) -> Grid:
    """Return the cells of one latitude on the union of their angles."""
    blocks = [block for table in tables for block in cast(list[Cells], table.content)]
    cells = Cells(*map(np.concatenate, zip(*blocks, strict=True)))
    for table in tables:
        table.content = None
    _check_ranges(cells, names)
    b_deg, c_deg = np.unique(cells.b_deg), np.unique(cells.c_deg)
    if len(b_deg) * len(c_deg) > room:
        raise tables[0].fault(
            f"has {len(b_deg):,} values of b and {len(c_deg):,} of c, which takes the filled "
            f"tables past {MOST_CELLS:,} cells; put its rows on a common grid, or split the file"
        )
    places = np.searchsorted(b_deg, cells.b_deg) * len(c_deg) + np.searchsorted(c_deg, cells.c_deg)
    levels = np.full(len(b_deg) * len(c_deg), np.nan)
    levels[places] = cells.pfd_db
    for at in np.flatnonzero(levels[places] != cells.pfd_db)[:1]:
        other = np.flatnonzero((places == places[at]) & (cells.pfd_db != cells.pfd_db[at]))[0]
        first, second = sorted((at, other))
        raise Element("pfd", {}, cells.lines[second]).fault(
            f"gives {cells.pfd_db[second]:.10g} for b={cells.b_deg[at]:g} and "
            f"c={cells.c_deg[at]:g}, where line {cells.lines[first]} gave "
            f"{cells.pfd_db[first]:.10g}; keep one"
        )
    return Grid(b_deg, c_deg, levels.reshape(len(b_deg), len(c_deg)))


def _check_ranges(cells: Cells, names: tuple[str, str, str]) -> None:
    for tag, axis, name, angles, lines in (
        ("by_b", "b", names[1], cells.b_deg, cells.b_lines),
        ("pfd", "c", names[2], cells.c_deg, cells.lines),
    ):
        widest = 90 if name == "elevation" else 180
        for at in np.flatnonzero(np.abs(angles) > widest)[:1]:
            # Azimuths up to 360 may as well be counted round the nadir, so they are not wrapped.
            origin = ", with 0 at the nadir" if name in AXES["azimuth_elevation"] else ""
            raise Element(tag, {}, lines[at]).fault(
                f'has {axis}="{angles[at]:.10g}"; give the {name} from -{widest} to {widest} '
                f"degrees{origin}"
            )
    for at in np.flatnonzero((cells.pfd_db >= 0) | (cells.pfd_db < LOWEST_DB))[:1]:
        raise Element("pfd", {}, cells.lines[at]).fault(
            f"holds {cells.pfd_db[at]:.10g}, which is no pfd from space; give dB(W/m^2), such as "
            "-150, or -1000 for silence"
        )


def _remark(mask: PfdMask, element: Element, notes: Notes) -> None:
    """Say what was understood of a mask, and warn of what is valid but unlikely to be meant."""
    name, grids = f"mask {mask.mask_id}", mask.grids
    peak = max(float(np.nanmax(grid.pfd_db)) for grid in grids)
    default = "" if "refbw_khz" in element.attributes else ", the default bandwidth"
    notes.say(
        f"{name} is {mask.type} for {mask.low_mhz:g} to {mask.high_mhz:g} MHz, at "
        f"{counted(len(grids), 'latitude')}, and peaks at {peak:g} dB(W/m^2) in "
        f"{mask.bandwidth_khz:g} kHz{default}"
    )
    if gaps := sum(int(np.isnan(grid.pfd_db).sum()) for grid in grids):
        notes.say(f"{name} omits {counted(gaps, 'cell')}, filled along c")
        if (rise_db := max(map(rise_along_b_db, grids))) > 0.1:
            notes.warn(
                f"the cells that {name} omits are filled along the {AXES[mask.type][2]}; S.1503 "
                f"can also be read as filling along the {AXES[mask.type][1]}, which would raise "
                f"some by {rise_db:.1f} dB, so give the full table if that is meant"
            )
    if peak <= -999:
        notes.warn(f"{name} is silent everywhere")
    elif not _FAINTEST_DB <= peak + 10 * math.log10(40 / mask.bandwidth_khz) <= _STRONGEST_DB:
        notes.warn(
            f"{name} peaks at {peak:g} dB(W/m^2) in {mask.bandwidth_khz:g} kHz, which is unlikely; "
            "check the unit and refbw_khz"
        )
    if mask.bandwidth_khz not in (4, 40, 1000):
        notes.warn(
            f"{name} has a refbw_khz of {mask.bandwidth_khz:g}, where 4, 40 or 1000 is usual; "
            "check that it is in kHz"
        )
    axes = ([mask.latitudes_deg], [grid.b_deg for grid in grids], [grid.c_deg for grid in grids])
    for axis, own in zip(AXES[mask.type], axes, strict=True):
        low, high = min(each[0] for each in own), max(each[-1] for each in own)
        if low < high and low * high >= 0:
            notes.warn(
                f"{name} gives the {axis} only from {low:g} to {high:g} degrees; a mask is not "
                "mirrored, so its edge holds for the other sign"
            )
