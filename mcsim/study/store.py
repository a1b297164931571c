"""Read a stored result."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.errors import StudyError
from mcsim.files.netcdf import open_netcdf
from mcsim.study.by_method import with_each_method
from mcsim.study.provenance import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr

_LARGEST_GB = 8
_ATTRIBUTES = {"format_version", "title", "kind", "study", "study_sha256", "seed", "versions"}


def load_result(path: str | os.PathLike[str]) -> "xr.Dataset":
    """Read a stored result into memory, as an `xarray.Dataset`.

    Raises `StudyError` if the file is not a result of mcsim, has a newer format, or holds more than
    8 GB.
    """
    with open_netcdf(Path(path)) as stored:
        if not set(stored.attrs) >= _ATTRIBUTES or "warnings" not in stored:
            raise StudyError("is not a result of mcsim; check the path")
        if (found := stored.attrs["format_version"]) != FORMAT_VERSION:
            raise StudyError(f"has format {found}, which is newer than this mcsim; upgrade it")
        if stored.nbytes > _LARGEST_GB * 2**30:
            raise StudyError(f"holds more than {_LARGEST_GB} GB; open it with xarray")
        return with_each_method(stored.load())
