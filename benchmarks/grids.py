"""Time the reading of grids of the whole world, the size of those that are published."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil

from mcsim.files.grids.read import read_grid
from mcsim.files.notes import Notes


def write_world(path, per_degree):
    """Write a GeoTIFF in which a quarter of the cells have people, and the rest are empty."""
    rows, columns, step = 180 * per_degree, 360 * per_degree, 1 / per_degree
    band = np.full((per_degree, columns), -9999, "float32")
    band[:, : columns // 4] = np.random.default_rng(1).integers(1, 999, columns // 4) / 8
    layout = {"height": rows, "width": columns, "count": 1, "dtype": "float32", "nodata": -9999}
    frame = {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, -180, 0, -step, 90)}
    with rasterio.open(path, "w", driver="GTiff", compress="zstd", **layout, **frame) as image:
        for first in range(0, rows, per_degree):
            image.write(band, 1, window=((first, first + per_degree), (0, columns)))


def main():
    with tempfile.TemporaryDirectory() as name, rasterio.Env(GDAL_CACHEMAX=2**26):
        coarse, text, fine = (Path(name, each) for each in ("5min.tif", "5min.asc", "30sec.tif"))
        write_world(coarse, 12)
        rasterio.shutil.copy(coarse, text, driver="AAIGrid")
        write_world(fine, 120)
        for path in (coarse, text, fine):
            start = time.perf_counter()
            cells = read_grid(path, Notes(path), nan_is_zero=True)
            seconds = time.perf_counter() - start
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{path.name}: {seconds:.1f} s, {len(cells.counts):,} points, {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
