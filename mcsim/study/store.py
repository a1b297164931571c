"""Read results, and write them without losing one that is already there."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.errors import StudyError
from mcsim.files.netcdf import netcdf_content, open_netcdf
from mcsim.files.writing import check_writable, write_whole
from mcsim.study.by_method import with_each_method
from mcsim.study.provenance import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr

_LARGEST_GB = 8
_ATTRIBUTES = {"format_version", "title", "kind", "study", "study_sha256", "seed", "versions"}


def save(result: "xr.Dataset", path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result of `run` to `path` as NetCDF-4, whole or not at all.

    An earlier result of the same study is replaced. Any other file at `path` raises `StudyError`,
    unless `overwrite` is set.
    """
    path = Path(path)
    if "study_sha256" not in result.attrs:
        raise StudyError("save takes a result of mcsim.run; use to_netcdf for other datasets")
    check_destination(path, result.attrs["study_sha256"], overwrite=overwrite)
    write_whole(path, netcdf_content(result))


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


def _stored_fingerprint(path: Path) -> str | None:
    """Return the fingerprint of the study in a result file, or None if it has none."""
    import h5netcdf

    try:
        with h5netcdf.File(path, "r") as file:
            return str(file.attrs["study_sha256"])
    except (OSError, KeyError, ValueError):
        return None


def check_destination(
    path: Path,
    fingerprint: str,
    *,
    overwrite: bool,
    read_fingerprint: Callable[[Path], str | None] = _stored_fingerprint,
) -> None:
    """Raise `StudyError` unless the output of the study with `fingerprint` may go to `path`.

    A file that is already there may be replaced with `overwrite`, or if `read_fingerprint` finds
    that it came from the same study.
    """
    check_writable(path)
    if overwrite or not path.exists() or (found := read_fingerprint(path)) == fingerprint:
        return
    what = "comes from a different study" if found else "exists, and is not from mcsim"
    problem = f"{what}; choose another name with -o, or replace it with --overwrite"
    raise StudyError(f"{problem} (in Python, overwrite=True)", (), str(path))
