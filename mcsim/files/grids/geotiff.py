"""Open one band of a GeoTIFF as a raster. It needs rasterio, which is an extra."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.files.attributes import remarks_in
from mcsim.files.grids.frames import check_frame, check_unnamed_frame, projected
from mcsim.files.grids.layers import Layer, pick_layers
from mcsim.files.grids.raster import Axis, Raster, check_size, rows_at_once
from mcsim.files.notes import Notes
from mcsim.files.packing import Packing

TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# It holds a row of tiles of a global grid. GDAL's own default is a share of the machine's memory.
_CACHE_BYTES = 256 * 2**20


@contextmanager
def open_geotiff(path: Path, notes: Notes, variable: str | None, layer: Layer) -> Iterator[Raster]:
    """Open the band that `layer` picks, or the one whose description is `variable`."""
    try:
        import rasterio
        from rasterio._err import CPLE_BaseError
    except ImportError:
        raise StudyError(
            'is a GeoTIFF, which needs rasterio; install mcsim with ".[geotiff]"'
        ) from None
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as image:
                yield _raster(image, notes, variable, layer)
    except StudyError:
        raise
    except (rasterio.errors.RasterioError, CPLE_BaseError, ValueError, TypeError) as error:
        reason = str(error.__cause__ or error).rpartition(f"{path.name}")[2].strip(":,' ")[:100]
        raise StudyError(f"cannot be read as GeoTIFF ({reason}); fetch or write it again") from None


def _raster(image: Any, notes: Notes, variable: str | None, layer: Layer) -> Raster:
    check_size(image.height, image.width)
    notes.say("a GeoTIFF")
    latitudes, longitudes = _axes(image, notes)
    if {"red", "green", "blue"} <= {each.name for each in image.colorinterp}:
        raise StudyError("is a picture in red, green and blue; give the grid of values behind it")
    if image.subdatasets:
        notes.warn(f"only the first of {len(image.subdatasets)} images is read")
    at = _band(image, notes, variable, layer)
    if image.colorinterp[at].name == "palette":
        notes.warn("the band has a table of colours, so its values may be classes and not counts")
    tags = {key.lower(): each for key, each in {**image.tags(), **image.tags(at + 1)}.items()}
    ranges = {key: tags.get(key) for key in ("valid_range", "valid_min", "valid_max")}
    stored = {key: each.strip("{}[]") for key, each in ranges.items() if each}
    # In capitals, a tag cannot pass for the band's own scale, offset or mark.
    stored |= {key.upper(): each for key, each in tags.items()}
    stored |= {"scale_factor": image.scales[at], "add_offset": image.offsets[at]}
    packing = Packing("the band", np.dtype(image.dtypes[at]), stored, default_fills=False)
    if image.nodatavals[at] is not None:
        notes.say(f"{image.nodatavals[at]:.10g} marks an empty cell")

    def blocks() -> Iterator[Floats]:
        rows = rows_at_once(image.width)
        for first in range(0, image.height, rows):
            window = ((first, min(first + rows, image.height)), (0, image.width))
            block = image.read(at + 1, window=window, masked=True)
            # GDAL drops the mark of empty cells from the mask of a file that stores its own.
            is_empty = np.ma.getmaskarray(block) | (block.data == image.nodatavals[at])
            yield np.where(is_empty, np.nan, packing.unpack(block.data))
        packing.report(notes, "cell")

    units = image.units[at] or tags.get("units") or tags.get("unit") or ""
    told = (image.descriptions[at], tags.get("long_name"), tags.get("tifftag_imagedescription"))
    description = "; ".join(dict.fromkeys(filter(None, told)))
    # GDAL names the attributes of the NetCDF file that it converted, as "people#units".
    converted = [each for key, each in tags.items() if key.endswith(("#units", "#long_name"))]
    remarks = (*remarks_in(tags), *converted)
    return Raster(latitudes, longitudes, blocks(), units, description, remarks)


def _axes(image: Any, notes: Notes) -> tuple[Axis, Axis]:
    place = image.transform
    if place.is_identity:
        raise StudyError("does not say where its cells lie; export it as a GeoTIFF, with its frame")
    if image.crs:
        check_frame(image.crs.to_wkt(), "its own tags", notes)
    if abs(place.b) + abs(place.d) > 1e-9 * abs(place.a):
        raise projected("its rows do not run from west to east")
    latitudes = Axis.from_edge(place.f, place.e, image.height)
    longitudes = Axis.from_edge(place.c, place.a, image.width)
    if not image.crs:
        check_unnamed_frame(latitudes, longitudes, notes)
    return latitudes, longitudes


def _band(image: Any, notes: Notes, variable: str | None, layer: Layer) -> int:
    """Return the index of the band to read. An alpha band is a mask, and no layer."""
    bands = [at for at, each in enumerate(image.colorinterp) if not at or each.name != "alpha"]
    labels = [image.descriptions[at] or str(at + 1) for at in bands]
    if variable in labels and layer is None:
        layer = variable
    elif variable is not None:
        notes.say("it needs no variable, since layer picks the band")
    return bands[pick_layers({"band": labels}, layer, notes)["band"]]
