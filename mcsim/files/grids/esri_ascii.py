"""Open an ESRI ASCII grid as a raster."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import nearest, shown
from mcsim.files.attributes import attribute
from mcsim.files.grids.frames import check_frame, check_unnamed_frame
from mcsim.files.grids.layers import Layer, pick_layers
from mcsim.files.grids.raster import Axis, Raster, check_size, rows_at_once
from mcsim.files.grids.sidecar import sidecar_attributes
from mcsim.files.gzipped import unpacked_name
from mcsim.files.notes import Notes
from mcsim.files.packing import Packing
from mcsim.files.text import open_text, read_text

LARGEST_MB = 8 * 2**10
_MOST_COMMENTS = 100
_PLACES = ("xllcorner", "yllcorner", "xllcenter", "yllcenter")
_KEYS = ("ncols", "nrows", *_PLACES, "cellsize", "dx", "dy", "nodata_value")
_SPELLINGS = {"nodata": "nodata_value", "xllcentre": "xllcenter", "yllcentre": "yllcenter"}
_ENTRY = re.compile(r"\s*([a-z_]{2,})[\s=:]+(\S+)\s*", re.IGNORECASE)
_NO_VALUE = re.compile(r"(?<!\S)(na|null|\*|-?1\.#(qnan|ind)0*|-nan\(ind\))(?!\S)", re.IGNORECASE)
# A comma that cannot be one between thousands.
_DECIMAL_COMMA = re.compile(r"\d,(?!\d{3}(?![\deE]))\d|(?<!\d)0,\d|\d{4},\d")
_START = re.compile(rb"(?im)^\W*(ncols|nrows)\b")

_Lines = Iterator[tuple[int, str]]


def is_esri_ascii(start: bytes) -> bool:
    """Whether the first bytes of a file hold the header of an ESRI ASCII grid."""
    return bool(_START.search(start.replace(b"\0", b"").replace(b"\r", b"\n")))


@contextmanager
def open_esri_ascii(
    path: Path, notes: Notes, variable: str | None, layer: Layer
) -> Iterator[Raster]:
    """Open the grid. A .prj file beside it gives its frame, and an .aux.xml its scale and units."""
    with open_text(path, LARGEST_MB) as file:
        notes.say("an ESRI ASCII grid" + ", which needs no variable" * (variable is not None))
        pick_layers({}, layer, notes)
        comments: list[str] = []
        header, has_commas, lines = _header(_filled(file, comments))
        rows, columns = (_count(header, key) for key in ("nrows", "ncols"))
        check_size(rows, columns)
        longitudes, northwards = _axis(header, "x", columns), _axis(header, "y", rows)
        latitudes = Axis(northwards.centres_deg[::-1], northwards.step_deg)
        attributes = sidecar_attributes(unpacked_name(path), notes)
        ends = (".prj", ".PRJ", ".prj.gz")
        beside = (unpacked_name(path).with_suffix("").name + each for each in ends)
        if frame := next((each for each in beside if path.with_name(each).is_file()), None):
            check_frame(read_text(path.with_name(frame)), frame, notes)
        elif "crs" in attributes:
            check_frame(attributes["crs"], "its .aux.xml", notes)
        else:
            check_unnamed_frame(latitudes, longitudes, notes)
        empty = header.get("nodata_value", -9999.0)
        notes.say(f"{empty:.10g} marks an empty cell")
        packing = Packing("the grid", np.dtype(float), attributes, default_fills=False)

        def blocks() -> Iterator[Floats]:
            for block in _blocks(_numbers(lines, has_commas, notes), rows, columns, notes):
                yield packing.unpack(_masked(block, empty))
            packing.report(notes, "cell")

        told = (attribute(attributes, key) for key in ("units", "long_name"))
        yield Raster(latitudes, longitudes, blocks(), next(told), next(told), tuple(comments))


def _filled(file: TextIO, comments: list[str]) -> _Lines:
    """Yield each line that holds something, with its number. The first comments join `comments`."""
    for at, line in enumerate(file, start=1):
        if (first := line.lstrip()[:1]) == "#" and at < _MOST_COMMENTS:
            comments.append(line.strip(" #\n"))
        if first not in ("", "#", "\x1a"):
            yield at, line.replace("\N{MINUS SIGN}", "-")


def _header(lines: _Lines) -> tuple[dict[str, float], bool, _Lines]:
    """Return the header's values, whether they show decimal commas, and the lines that follow."""
    header: dict[str, float] = {}
    has_commas = False
    for at, line in lines:
        found = _ENTRY.fullmatch(line)
        if not found or found[1].lower() in ("nan", "na", "null", "inf"):
            if header:
                return header, has_commas, chain([(at, line)], lines)
            raise StudyError(f"line {at} stands before the header; remove it")
        if found[1].lower() == "byteorder":  # left over from the header of a binary grid
            continue
        key = _SPELLINGS.get(found[1].lower(), found[1].lower())
        if key not in _KEYS:
            raise StudyError(f"line {at} has the keyword {shown(found[1])}; {nearest(key, _KEYS)}")
        if key in header:
            raise StudyError(f"line {at} gives {key} again; keep one")
        try:
            header[key] = float(_NO_VALUE.sub("nan", found[2]).replace(",", "."))
        except ValueError:
            raise StudyError(f"line {at}: {key} is {shown(found[2])}; give a number") from None
        has_commas |= "," in found[2]
    return header, has_commas, lines


def _count(header: dict[str, float], key: str) -> int:
    if not (1 <= header.get(key, 0) < 1e15 and header[key].is_integer()):
        raise StudyError(f"needs {key} in its header, as a whole number above 0; add it")
    return int(header[key])


def _axis(header: dict[str, float], letter: str, count: int) -> Axis:
    def one_of(*keys: str) -> str:
        if len(given := [key for key in keys if key in header]) != 1:
            raise StudyError(f"needs either {' or '.join(keys)} in its header; give one")
        return given[0]

    size, start = one_of("cellsize", f"d{letter}"), one_of(f"{letter}llcorner", f"{letter}llcenter")
    if not (step := header[size]) > 0:
        raise StudyError(f"has a {size} of {step:g}; make it above 0")
    return Axis.from_edge(header[start] - step / 2 * start.endswith("center"), step, count)


def _numbers(lines: _Lines, has_commas: bool, notes: Notes) -> Iterator[Floats]:
    """Yield the numbers of each line."""
    doubt = None
    for at, line in lines:
        if "," in line:
            has_commas = has_commas or bool(_DECIMAL_COMMA.search(line))
            doubt, text = doubt or at, line.replace(",", ".")
        else:
            text = line
        try:
            yield np.array(text.split(), dtype=float)
        except ValueError:
            cells = _NO_VALUE.sub("nan", text).split()
            yield np.array([_number(*pair, at) for pair in zip(cells, line.split(), strict=True)])
    if doubt and not has_commas:
        raise StudyError(
            f"line {doubt} has a comma that could mark decimals or thousands; write the numbers "
            "with decimal points, and nothing between thousands"
        )
    if doubt:
        notes.say("commas mark decimals")


def _number(cell: str, written: str, line: int) -> float:
    try:
        return float(cell.upper().replace("D", "E"))  # Fortran's exponent
    except ValueError:
        raise StudyError(
            f"line {line} has {shown(written)}; give only numbers, with spaces between them"
        ) from None


def _blocks(numbers: Iterator[Floats], rows: int, columns: int, notes: Notes) -> Iterator[Floats]:
    """Cut the numbers into blocks of rows. The format lets a line end anywhere."""
    size, left = rows_at_once(columns) * columns, rows * columns
    parts: list[Floats] = []
    held = total = 0
    lengths: set[int] = set()
    for each in numbers:
        total += len(each)
        lengths.add(len(each))
        if left:
            parts.append(each)
            held += len(each)
        while left and held >= (wanted := min(size, left)):
            joined = np.concatenate(parts) if parts[1:] else parts[0]
            yield joined[:wanted].reshape(-1, columns)
            parts, held, left = [joined[wanted:]], held - wanted, left - wanted
    if total != rows * columns:
        raise StudyError(
            f"has {total:,} values, but its header's {rows:,} rows of {columns:,} make "
            f"{rows * columns:,}; mend the header, or fetch the whole file again"
        )
    if lengths == {rows} and rows not in (1, columns) and columns > 1:
        notes.warn(
            f"each line has {rows:,} values, which is nrows and not ncols; the header is followed, "
            "so check that the two are not swapped"
        )


def _masked(block: Floats, empty: float) -> Floats:
    # The ends of a float's range are written with more digits in the header than in the cells.
    slack = abs(empty) * 1e-5 if 1e15 < abs(empty) < math.inf else 0
    with np.errstate(all="ignore"):
        return np.where((block == empty) | (np.abs(block - empty) <= slack), np.nan, block)
