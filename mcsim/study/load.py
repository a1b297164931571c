"""Read a study from its file, or from a result."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.analyses.study import Study, tables_of
from mcsim.base.errors import StudyError, in_file
from mcsim.base.messages import nearest, shown
from mcsim.base.origins import Origins, stored_origins
from mcsim.base.shipped import shipped_files
from mcsim.files.netcdf import is_netcdf
from mcsim.files.study_folder import beside
from mcsim.files.toml import read_toml
from mcsim.study.kinds import build
from mcsim.study.links.study import refuse_overridden
from mcsim.study.overrides import changed, key_path, overlap
from mcsim.study.store import load_result
from mcsim.study.sweep import stored
from mcsim.study.sweep.sweep import Grid, StoredSweep, Sweep, grid_of, points_of


def load_study(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Study | Sweep:
    """Read and check a TOML study, or the study that a NetCDF result holds.

    Returns a `Sweep` if the study has a `[sweep]` table, and raises `StudyError` for any fault.
    `overrides` maps dotted keys, such as `"interferers.leo.shells[0].altitude_km"`, to values that
    replace the file's. A value of `None` removes its key.
    """
    path = Path(path)
    (keys, origins), overrides = _read(path), overrides or {}
    with in_file(path), beside(path):
        study = (_stored_sweep if is_stored_sweep(keys) else _written)(keys, overrides)
        given = [key_path(key) for key, value in overrides.items() if value is not None]
        refuse_overridden(points_of(study), given)
        if origins:
            _restore(points_of(study)[0], origins, overrides)
        return study


def _restore(study: Study, origins: Origins, overrides: Mapping[str, Any]) -> None:
    """Tell a study from a result, which spells out every key, which ones were first given."""
    removed = [key_path(key) for key, value in overrides.items() if value is None]
    # Removing an entry of a list moves the later ones, whose origins are then lost.
    origins.is_known &= not any(str(path[-1]).isdecimal() for path in removed)
    origins = origins.without(map(key_path, overrides))
    for path, tables in tables_of(study):
        origins.mark(tables, path)


def load_example(name: str, overrides: Mapping[str, Any] | None = None) -> Study | Sweep:
    """Return a study that comes with mcsim, by the name that `mcsim examples` lists for it.

    `overrides` is as for `load_study`. An unknown name raises `StudyError`.
    """
    paths = {path.stem: path for path in shipped_files().values() if path.suffix == ".toml"}
    if (stem := str(name).removesuffix(".toml")) not in paths:
        raise StudyError(f"{shown(stem)} is not an example; {nearest(stem, list(paths))}")
    return load_study(paths[stem], overrides)


def _written(keys: dict[str, Any], overrides: Mapping[str, Any]) -> Study | Sweep:
    """Return a study, or a sweep as a user writes one, with `overrides` made."""
    keys = changed(keys, overrides)
    if "sweep" not in keys:
        return build(keys)
    sweep = Sweep(keys, keys.pop("sweep"))
    for key in map(key_path, overrides):
        if any(overlap(key, own) and len(key) >= len(own) for own in grid_of(sweep).paths):
            raise StudyError("is swept, so cannot be set; change it in [sweep]", key)
    return sweep


def read_keys(path: Path) -> dict[str, Any]:
    """Return the unchecked keys of a TOML study, or of the study that a result holds."""
    return _read(path)[0]


def _read(path: Path) -> tuple[dict[str, Any], Origins | None]:
    """Return a study's unchecked keys, and their origins if the file is a result."""
    if not is_netcdf(path):
        return read_toml(path), None
    attributes = load_result(path).attrs
    try:
        return dict(json.loads(attributes["study"])), stored_origins(attributes)
    except (json.JSONDecodeError, TypeError, RecursionError):
        raise StudyError("holds a damaged study; run the study's own file", (), str(path)) from None


def is_stored_sweep(keys: Mapping[str, Any]) -> bool:
    """Whether `keys` are a sweep as a result stores it, and not as a user writes one."""
    return isinstance(keys.get("sweep"), Mapping) and "stored" in keys["sweep"]


def _stored_sweep(keys: dict[str, Any], overrides: Mapping[str, Any]) -> Sweep:
    """Return the sweep that a result holds, with `overrides` made at every point."""
    axes, points = stored.restore(keys, keys.pop("sweep")["stored"])
    paths = Grid(axes).paths
    for key in map(key_path, overrides):
        if key[0] == "sweep" or any(overlap(key, own) for own in paths):
            raise StudyError("cannot be changed in a stored sweep; run the study's own file", key)
    return StoredSweep(Grid(axes, tuple(build(changed(build(each), overrides)) for each in points)))
