"""Write small grids in each format, and read them back as plain tables."""

import h5netcdf
import numpy as np
import pytest
import rasterio

from mcsim import StudyError
from mcsim.files.grids.read import read_grid
from mcsim.files.notes import Notes
from tests.files.support import remarks

# Rows run from north to south. The cells are 2 degrees wide, and start at 10 W and 46 N.
COUNTS = np.array([[1, 2, 3], [40, 0, 60]])
LATITUDES, LONGITUDES = [45.0, 43.0], [-9.0, -7.0, -5.0]
CELLS = {(45, -9): 1, (45, -7): 2, (45, -5): 3, (43, -9): 40, (43, -5): 60}
HEADER = "ncols 3\nnrows 2\nxllcorner -10\nyllcorner 42\ncellsize 2\n"
BODY = "1 2 3\n40 0 60\n"


def netcdf(path, values=COUNTS, attributes=None, axes=None, **others):
    """Write `values` as they are, with no encoding. `axes` has each one's values and attributes."""
    axes = axes or {"lat": (LATITUDES, {}), "lon": (LONGITUDES, {})}
    variables = {name: ((name,), *axis) for name, axis in axes.items() if axis}
    variables |= {"people": (tuple(axes), values, attributes or {}), **others}
    with h5netcdf.File(path, "w") as file:
        file.dimensions = dict(zip(axes, np.shape(values), strict=True))
        for name, (dimensions, data, own) in variables.items():
            own = dict(own)
            fill = own.pop("_FillValue", None)
            made = file.create_variable(name, dimensions, data=np.asarray(data), fillvalue=fill)
            made.attrs.update(own)
    return path


def geotiff(path, bands=(COUNTS,), place=(2, 0, -10, 0, -2, 46), then=None, **options):
    """Write a GeoTIFF. `then` is called with the open file."""
    bands = np.asarray(bands, options.pop("dtype", "float32"))
    options = {"crs": "EPSG:4326", "driver": "GTiff", "dtype": bands.dtype} | options
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.open(path, "w", transform=rasterio.Affine(*place), **shape, **options) as image:
        image.write(bands)
        if then:
            then(image)
    return path


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def read(path, **keys):
    """Return the counts by latitude and longitude, what was said, and what was warned of."""
    cells, said, warned = remarks(lambda: read_grid(path, Notes(path), **keys))
    places = zip(cells.latitudes_deg.round(6), cells.longitudes_deg.round(6), strict=True)
    return dict(zip(places, cells.counts, strict=True)), said, warned


def clean(path, **keys):
    """Return the counts of a file that gives no warning."""
    cells, _, warned = read(path, **keys)
    assert not warned
    return cells


def refused(path, **keys):
    with pytest.raises(StudyError) as caught:
        read(path, **keys)
    assert caught.value.file == str(path)
    return caught.value.problem
