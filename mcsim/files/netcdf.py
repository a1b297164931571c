"""Open NetCDF files with errors that a user can act on, and turn datasets into NetCDF bytes."""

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
# What the libraries raise for a damaged file. A wrong length in a header gives a MemoryError.
_DAMAGE = (OSError, ValueError, LookupError, TypeError, RuntimeError, SyntaxError, MemoryError)


def is_netcdf(path: Path) -> bool:
    """Whether a file starts as NetCDF does, or is named .nc or .nc4. It must be readable."""
    return _engine(path) is not None or path.suffix.lower() in (".nc", ".nc4")


@contextmanager
def open_netcdf(path: Path, *, raw: bool = False) -> Iterator["xr.Dataset"]:
    """Open a NetCDF file as a lazily loaded dataset, for the length of the block.

    A missing or damaged file raises `StudyError`, even if the damage shows only when the block
    reads the data. A `StudyError` raised inside the block is given the file's name. With `raw`,
    values and times are as they are stored, for `Packing` to decode.
    """
    import xarray as xr

    engine = _engine(path)
    with reading(path):
        if engine is None:
            with path.open("rb") as file:
                if file.read(4) == b"CDF\x05":
                    raise StudyError("is in NetCDF's CDF-5 format; convert it with nccopy -k nc4")
            raise StudyError("is not a NetCDF file; check the path")
        try:
            if engine == "h5netcdf":
                _check_root(path)
            with xr.open_dataset(
                path,
                engine=engine,
                decode_timedelta=False,
                decode_times=not raw,
                mask_and_scale=not raw,
            ) as dataset:
                yield dataset
        except StudyError:
            raise
        except _DAMAGE as error:
            reason = str(error).partition("\n")[0][:100] or type(error).__name__
            raise StudyError(f"cannot be read as NetCDF ({reason}); write it again") from None


def _check_root(path: Path) -> None:
    """Fail here if the root group is damaged, since h5netcdf would also print a traceback."""
    import h5py

    with h5py.File(path, "r") as file:
        file.attrs.get("_nc3_strict")


def _engine(path: Path) -> str | None:
    """Return the xarray engine that a file's first bytes call for, or None if it is not NetCDF."""
    with reading(path), path.open("rb") as file:
        return _ENGINES.get(file.read(4))


def netcdf_content(dataset: "xr.Dataset") -> memoryview:
    """Return a dataset as the bytes of a NetCDF-4 file.

    They are made in memory, because HDF5 does not fail cleanly on a full disk.
    """
    content = io.BytesIO()
    dataset.to_netcdf(content, engine="h5netcdf")
    return content.getbuffer()
