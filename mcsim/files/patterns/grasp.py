"""Read the far fields that TICRA's GRASP writes as cuts (.cut) or grids (.grd)."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError
from mcsim.base.phrases import counted
from mcsim.files.notes import Notes
from mcsim.files.patterns.number_lines import Line, number_rows, numbers_in
from mcsim.files.patterns.shapes import (
    NULL_DB,
    Cut,
    Mesh,
    Pattern,
    az_el_directions,
    mesh_of,
    polar_directions,
    rising_cut,
)

_END_OF_TITLES = "++++"
_CUT_HEADER = "V_INI, V_INC, V_NUM, C, ICOMP, ICUT and NCOMP"
_POLAR, _CONICAL = 1, 2
_TOTAL_FIELD = 9
_GAIN = "the gain in dBi is the power of both polarisations together"


def is_grasp_cut(start: list[Line]) -> bool:
    """Whether a file starts with a cut's seven numbers, and a field below them."""
    rows = [row for _, text in start[:10] if (row := numbers_in(text))]
    return any(
        len(header) == 7 and len(field) in (4, 6) and header[6] in (2, 3)
        for header, field in pairwise(rows[:3])
    )


def is_grasp_grid(start: list[Line]) -> bool:
    """Whether a file's titles end as those of a grid do."""
    pairs = pairwise(start)
    return any(text.startswith(_END_OF_TITLES) and below == "1" for (_, text), (_, below) in pairs)


def read_grasp_cuts(lines: list[Line], notes: Notes) -> Pattern:
    """Return each polar cut as it is, and the conical cuts as one mesh."""
    parts: list[Cut | Mesh] = []
    cones, source, has_title = [], iter(lines), False
    for line in source:
        # One line of any text, which may be empty, stands above each cut.
        row = numbers_in(line[1])
        if not row or (len(row) not in (4, 7) and not has_title):
            has_title = True
            continue
        has_title = False
        first, step, count, held, icomp, icut, ncomp = number_rows([line], 7, _CUT_HEADER)[0]
        if icut not in (_POLAR, _CONICAL):
            raise StudyError(f"line {line[0]} has ICUT = {icut:g}; export polar or conical cuts")
        _check_components(line[0], icomp, ncomp)
        gains = _gains(source, line[0], count, icomp)
        angles = np.round(first + step * np.arange(len(gains)), 7)
        if icut == _POLAR:
            parts.append(rising_cut(f"phi = {held:g}", angles, gains))
        else:
            cones.append((np.full(len(gains), held), angles, gains))
    notes.say(f"GRASP's cuts: {len(parts):,} polar and {len(cones):,} conical; {_GAIN}")
    if cones:
        theta, phi, gains = map(np.concatenate, zip(*cones, strict=True))
        parts.append(mesh_of("", theta, phi, polar_directions(theta, phi), gains))
    return Pattern(parts)


def read_grasp_grids(lines: list[Line], notes: Notes) -> Pattern:
    """Return a mesh for each of the file's beams or frequencies."""
    end = next(at for at, (_, text) in enumerate(lines) if text.startswith(_END_OF_TITLES))
    source = iter(lines[end + 2 :])
    number, (sets, icomp, ncomp, igrid) = _next(source, 4, "NSET, ICOMP, NCOMP and IGRID")
    _check_components(number, icomp, ncomp)
    if igrid not in (1, 4, 5, 6, 7, 9, 10):
        raise StudyError(f"line {number} has IGRID = {igrid:g}; export a spherical grid")
    centres = [_next(source, 2, "IX and IY")[1] for _ in range(max(1, int(sets)))]
    meshes = []
    for index, centre in enumerate(centres, start=1):
        x, y, gains = _grid(source, centre, icomp)
        is_real = np.hypot(x, y) <= 1 if igrid == 1 else np.full(len(x), True)
        if not is_real.any():
            raise StudyError("has a grid with no direction in it; export it again")
        x, y, gains = x[is_real], y[is_real], gains[is_real]
        meshes.append(mesh_of(f"grid {index}", x, y, _directions(igrid, x, y), gains))
    if extra := next(source, None):
        raise StudyError(f"line {extra[0]} follows the last grid; remove it, or mend the counts")
    points = counted(sum(len(mesh.levels) for mesh in meshes), "point")
    notes.say(f"GRASP's grids: {len(meshes):,} of type {igrid:g}, with {points}; {_GAIN}")
    return Pattern(meshes)


def _grid(source: Iterator[Line], centre: Floats, icomp: float) -> tuple[Floats, Floats, Floats]:
    """Return the two coordinates and the gain of each point of the next grid."""
    _, limits = _next(source, 4, "XS, YS, XE and YE")
    number, (*counts, has_limits) = _next(source, 3, "NX, NY and KLIMIT")
    steps = (limits[2:] - limits[:2]) / np.maximum(np.subtract(counts, 1), 1)
    starts, rows = limits[:2] + steps * centre, [np.empty((0, 3))]
    for row in range(int(counts[1])):
        first, count = _next(source, 2, "IS and IN")[1] if has_limits else (1, counts[0])
        if count or not has_limits:
            gains = _gains(source, number, count, icomp)
            x = starts[0] + steps[0] * (first - 1 + np.arange(len(gains)))
            rows.append(np.column_stack([x, np.full(len(x), starts[1] + steps[1] * row), gains]))
    x, y, gains = np.concatenate(rows).T
    return np.round(x, 12), np.round(y, 12), gains


def _directions(igrid: float, x: Floats, y: Floats) -> Floats:
    """Return the unit vector of each point. A mirror image changes no angle between two."""
    if igrid == 1:
        return np.stack([x, y, np.sqrt(np.maximum(1 - x**2 - y**2, 0))], -1)
    if igrid == 5:
        return polar_directions(np.hypot(x, y), np.degrees(np.arctan2(y, x)))
    if igrid == 7:
        return polar_directions(y, x)
    return az_el_directions(x, y) if igrid in (4, 9) else az_el_directions(y, x)


def _next(source: Iterator[Line], width: int, meaning: str) -> tuple[int, Floats]:
    if not (line := next(source, None)):
        raise StudyError(f"ends before {meaning}; check that the file is whole")
    return line[0], number_rows([line], width, meaning)[0]


def _check_components(number: int, icomp: float, ncomp: float) -> None:
    if ncomp != 2:
        raise StudyError(f"line {number} has NCOMP = {ncomp:g}, a near field; export the far field")
    if abs(icomp) not in (1, 2, 3, 4, _TOTAL_FIELD):
        raise StudyError(
            f"line {number} has ICOMP = {icomp:g}, which holds no gain; export the field's linear "
            "or circular components"
        )


def _gains(source: Iterator[Line], number: int, count: float, icomp: float) -> Floats:
    """Return the gain in the next `count` lines, which the header on line `number` announced."""
    lines = list(islice(source, int(min(max(count, 0), 10**9))))
    if not lines or len(lines) != count:
        raise StudyError(
            f"ends before the {count:g} rows that line {number} announces; check that the file is "
            "whole"
        )
    field = number_rows(lines, 4, "the real and imaginary parts of two components")
    power = np.sum(field[:, : 2 if abs(icomp) == _TOTAL_FIELD else 4] ** 2, axis=1)
    return np.asarray(np.maximum(to_db(power), NULL_DB))
