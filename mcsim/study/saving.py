"""Write a result, without replacing a file that comes from another study."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.errors import StudyError
from mcsim.files.netcdf import netcdf_content
from mcsim.files.writing import check_writable, write_whole
from mcsim.study.load import load_study
from mcsim.study.provenance import fingerprint

if TYPE_CHECKING:
    import xarray as xr


def save(result: "xr.Dataset", path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result of `run` to `path` as NetCDF-4, whole or not at all.

    An earlier result of the same study is replaced. Any other file at `path` raises `StudyError`,
    unless `overwrite` is set.
    """
    path = Path(path)
    if "study_sha256" not in result.attrs:
        raise StudyError("save takes a result of mcsim.run; use to_netcdf for other datasets")
    check_destination(
        path, fingerprints_at(path, result.attrs["study_sha256"]), overwrite=overwrite
    )
    write_whole(path, netcdf_content(result))


def fingerprints_at(path: Path, own: str) -> set[str]:
    """Return a study's fingerprint `own`, and any earlier one that its result at `path` has.

    A fingerprint covers the defaults too, so it changes when a new version of mcsim adds a key.
    """
    stored = _stored_fingerprint(path) if path.is_file() else None
    if stored and stored != own:
        with suppress(StudyError):
            if fingerprint(load_study(path)) == own:
                return {own, stored}
    return {own}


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
    fingerprints: set[str],
    *,
    overwrite: bool,
    read_fingerprint: Callable[[Path], str | None] = _stored_fingerprint,
) -> None:
    """Raise `StudyError` unless the output of the study with these `fingerprints` may go to `path`.

    A file that is already there may be replaced with `overwrite`, or if `read_fingerprint` finds
    that it came from the same study.
    """
    check_writable(path)
    if overwrite or not path.exists() or (found := read_fingerprint(path)) in fingerprints:
        return
    what = "comes from a different study" if found else "exists, and is not from mcsim"
    problem = f"{what}; choose another name with -o, or replace it with --overwrite"
    raise StudyError(f"{problem} (in Python, overwrite=True)", (), str(path))
