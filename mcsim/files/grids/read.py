"""Read a grid of people or devices from NetCDF, ESRI ASCII or GeoTIFF."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.errors import StudyError
from mcsim.base.phrases import counted
from mcsim.base.sphere import cell_areas_km2, gathered
from mcsim.files.grids.esri_ascii import LARGEST_MB, is_esri_ascii, open_esri_ascii
from mcsim.files.grids.geotiff import TIFF_STARTS, open_geotiff
from mcsim.files.grids.layers import Layer
from mcsim.files.grids.netcdf_grid import open_netcdf_grid
from mcsim.files.grids.raster import Raster
from mcsim.files.grids.units import unit_factor
from mcsim.files.gzipped import is_archive, open_unpacked
from mcsim.files.notes import Notes
from mcsim.files.text import reading

_MOST_IN_A_CELL = 1e15
_MOST_KEPT = 20_000_000
# Some published grids of the world run a few fine cells past the date line.
_MOST_OVERLAP_DEG = 0.05
# Values that programs put in empty cells, and that a file may fail to declare.
_USUAL_MARKS = {2**15 - 1, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1, 2**32}
_USUAL_MARKS |= {10**digits - 1 for digits in range(4, 11)}


class Cells(NamedTuple):
    """The cells of a grid that are not empty, with the number of people or devices in each.

    Each is `side_deg` high and `width_deg` wide round its place, or a point if those are 0.
    Longitudes are east-positive, from -180 to 360.
    """

    latitudes_deg: Floats
    longitudes_deg: Floats
    counts: Floats
    side_deg: float
    width_deg: float


def read_grid(
    path: Path,
    notes: Notes,
    *,
    variable: str | None = None,
    layer: Layer = None,
    per_km2: bool | None = None,
    nan_is_zero: bool = False,
    finest_deg: float = 0.5,
    share_of: Callable[[Floats, float, float], Floats] | None = None,
) -> Cells:
    """Return the cells of a grid that have a count above 0.

    `variable` and `layer` are needed only if the file has several. With `per_km2` the values are
    densities, and are turned into counts; None is false, but not stated by the user. Cells under
    `finest_deg` on both sides are gathered into points, each the centre of mass of at most a square
    of that size. Coarser cells must be square.

    `share_of` takes rows of latitude and longitude, and the cells' height and width. It returns the
    share of each count to keep. With it no cells are gathered, and they need not be square.

    Raises `StudyError`, with the file's name, if the grid is ambiguous, is projected, contradicts
    `per_km2`, has no counts, or has empty cells without `nan_is_zero`.
    """
    with reading(path), _opener(path)(path, notes, variable, layer) as raster:
        is_fine = _check_cells(raster, None if share_of else finest_deg, notes)
        factor = unit_factor(raster, per_km2, notes)
        latitudes, longitudes = raster.latitudes.centres_deg, raster.longitudes.centres_deg
        latitudes = np.clip(latitudes, -90, 90)
        longitudes = longitudes + 360 * (longitudes < -180) - 360 * (longitudes > 360)
        height, width = raster.latitudes.step_deg, raster.longitudes.step_deg
        areas_km2 = cell_areas_km2(latitudes, height, width)
        survey, parts, first = _Survey(raster, nan_is_zero, factor), [], 0
        total, kept = 0.0, 0
        for block in raster.blocks:
            row, column = np.nonzero(survey.occupied(block, first))
            counts = block[row, column] * factor * (areas_km2[first + row] if per_km2 else 1)
            places = np.column_stack([latitudes[first + row], longitudes[column]])
            total += float(counts.sum())
            if share_of:
                counts = counts * share_of(places, height, width)
                places, counts = places[counts > 0], counts[counts > 0]
                if (kept := kept + len(counts)) > _MOST_KEPT:
                    raise StudyError(
                        f"has over {_MOST_KEPT:,} cells to draw from; give a smaller region, or "
                        "use a coarser grid"
                    )
            parts.append(gathered(places, counts, finest_deg) if is_fine else (places, counts))
            first += len(block)
        places, counts = (np.concatenate(each) for each in zip(*parts, strict=True))
        survey.report(notes, total)
    if is_fine:
        notes.say(f"gathered into {counted(len(counts), 'point')}, by {finest_deg:g} degrees")
        height = width = 0.0
    return Cells(places[:, 0], places[:, 1], counts, height, width)


def _opener(
    path: Path,
) -> Callable[[Path, Notes, str | None, Layer], AbstractContextManager[Raster]]:
    """Choose the reader by the file's first bytes, since publishers' suffixes vary."""
    if path.exists() and not path.is_file():
        raise StudyError("is not a file; check the path")
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(TIFF_STARTS):
        return open_geotiff
    if start.startswith((b"\x89HDF", b"CDF")):
        return open_netcdf_grid
    # Only text is read from a gzip file, since the other formats are not read in order.
    with open_unpacked(path, LARGEST_MB) as file:
        inside = file.read(4096)
    if is_esri_ascii(inside) and not is_archive(inside):
        return open_esri_ascii
    if is_archive(start):
        raise StudyError("is a compressed archive; unpack it, and name the grid that it holds")
    raise StudyError("is not a NetCDF file, an ESRI ASCII grid or a GeoTIFF; check the path")


def _check_cells(raster: Raster, finest_deg: float | None, notes: Notes) -> bool:
    """Refuse cells that do not fit on the Earth, and return whether they are to be gathered."""
    latitudes, height = raster.latitudes.centres_deg, raster.latitudes.step_deg
    longitudes, width = raster.longitudes.centres_deg, raster.longitudes.step_deg
    spans = (
        f"latitudes {latitudes.min():.7g} to {latitudes.max():.7g} and "
        f"longitudes {longitudes.min():.7g} to {longitudes.max():.7g}"
    )
    if np.abs(latitudes).max() > 90 + height / 100 or np.abs(longitudes).max() > 540:
        raise StudyError(f"has {spans}; give them in degrees, and check that they are not swapped")
    if (overlap := len(longitudes) * width - 360) > width / 2:
        if overlap > _MOST_OVERLAP_DEG:
            raise StudyError("has its first longitude again at the end; leave one of them out")
        notes.warn(f"the east and west ends overlap by {overlap:.2g} degrees, and both are counted")
    is_fine = finest_deg is not None and max(height, width) < finest_deg * 0.999
    if finest_deg is not None and not is_fine and abs(height / width - 1) > 1e-3:
        raise StudyError(
            f"has cells that are not square; make them so, or under {finest_deg:g} degrees"
        )
    notes.say(
        f"{counted(len(latitudes), 'row')} of {counted(len(longitudes), 'cell')}, each "
        f"{height:.6g} by {width:.6g} degrees, centred at {spans}"
    )
    return is_fine


class _Survey:
    """Checks a raster's values block by block, and keeps what there is to say of them."""

    def __init__(self, raster: Raster, nan_is_zero: bool, factor: float) -> None:
        self._raster, self._nan_is_zero, self._factor = raster, nan_is_zero, factor
        self._empty = self._occupied = self._at_highest = 0
        self._lowest, self._highest = np.inf, 0.0

    def occupied(self, block: Floats, first: int) -> Flags:
        """Return which cells have a count, in a block that starts at the row `first`."""
        if (is_empty := np.isnan(block)).any() and not self._nan_is_zero:
            raise StudyError(
                f"has cells with no value, as {self._place(is_empty, first)}; add nan_is_zero = "
                "true if they are empty"
            )
        if (is_wrong := (block < 0) | (block > _MOST_IN_A_CELL / self._factor)).any():
            raise StudyError(
                f"has {block[is_wrong][0]:.10g} {self._place(is_wrong, first)}, which cannot be a "
                "count; if it marks empty cells, declare it as the file's fill or no-data value"
            )
        self._empty += int(is_empty.sum())
        if len(values := block[is_occupied := block > 0]):
            self._occupied += len(values)
            self._lowest = min(self._lowest, values.min())
            if values.max() > self._highest:
                self._highest, self._at_highest = values.max(), 0
            self._at_highest += int((values == self._highest).sum())
        return is_occupied

    def report(self, notes: Notes, total: float) -> None:
        """Say what the grid held, or raise `StudyError` if it held nothing."""
        if not total:
            raise StudyError("has no cell above 0; check the variable and the layer")
        notes.say(
            f"{counted(self._occupied, 'cell')} with values from {self._lowest:.7g} to "
            f"{self._highest:.7g}, which make a count of {total:,.10g}"
            + f"; {counted(self._empty, 'empty cell')} taken as 0"
            * bool(self._empty)
        )
        # 255 is also a likely count, so it is doubted only where many cells have it.
        is_full_byte = self._highest == 255 and self._at_highest > max(self._occupied / 20, 1)
        if is_full_byte or self._highest in _USUAL_MARKS:
            notes.warn(
                f"the highest value, {self._highest:.0f} in {counted(self._at_highest, 'cell')}, "
                "is counted, though it often marks an empty cell"
            )

    def _place(self, where: Flags, first: int) -> str:
        row, column = np.argwhere(where)[0]
        return (
            f"at latitude {self._raster.latitudes.centres_deg[first + row]:.7g} and "
            f"longitude {self._raster.longitudes.centres_deg[column]:.7g}"
        )
