"""Open a NetCDF file, or say what is wrong with it; and make one's content."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.errors import StudyError
from mcsim.files.text import reading

if TYPE_CHECKING:
    import xarray as xr

_ENGINES = {b"\x89HDF": "h5netcdf", b"CDF\x01": "scipy", b"CDF\x02": "scipy"}


def is_netcdf(path: Path) -> bool:
    return _engine(path) is not None or path.suffix.lower() in (".nc", ".nc4")


@contextmanager
def open_netcdf(path: Path) -> Iterator["xr.Dataset"]:
    """Errors that are raised inside name the file."""
    import xarray as xr

    engine = _engine(path)
    with reading(path):
        if engine is None:
            raise StudyError("is not a NetCDF file; check the path")
        try:
            with xr.open_dataset(path, engine=engine, decode_timedelta=False) as dataset:
                yield dataset
        except StudyError:
            raise
        except (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
            reason = str(error).partition("\n")[0][:100]
            raise StudyError(f"cannot be read as NetCDF ({reason}); write it again") from None


def _engine(path: Path) -> str | None:
    with reading(path), path.open("rb") as file:
        return _ENGINES.get(file.read(4))


def netcdf_content(dataset: "xr.Dataset") -> memoryview:
    """Made in memory, because HDF5 does not fail cleanly on a full disk."""
    content = io.BytesIO()
    dataset.to_netcdf(content, engine="h5netcdf")
    return content.getbuffer()
