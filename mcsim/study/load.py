"""Read a study from its file, or from a result."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, in_file
from mcsim.base.folder import beside
from mcsim.base.netcdf import is_netcdf
from mcsim.base.toml import read_toml
from mcsim.study.kinds import build
from mcsim.study.overrides import changed, key_path, overlap
from mcsim.study.store import load_result
from mcsim.study.sweep.sweep import Sweep


def load_study(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Study | Sweep:
    """Read and check a TOML study, or the study that a result holds; or raise `StudyError`.

    `overrides` maps dotted keys, such as `"interferers.leo.shells[0].altitude_km"`, to values that
    take the place of the file's. `None` removes a key.
    """
    path = Path(path)
    keys = read_keys(path)
    with in_file(path), beside(path):
        return _study(changed(keys, overrides or {}), list(overrides or ()))


def read_keys(path: Path) -> dict[str, Any]:
    if not is_netcdf(path):
        return read_toml(path)
    try:
        return dict(json.loads(load_result(path).attrs["study"]))
    except (json.JSONDecodeError, TypeError, RecursionError):
        raise StudyError("holds a damaged study; run the study's own file", (), str(path)) from None


def _study(keys: dict[str, Any], overridden: list[str]) -> Study | Sweep:
    if "sweep" not in keys:
        return build(keys)
    table = keys.pop("sweep")
    is_stored = isinstance(table, Mapping) and "stored" in table
    sweep = Sweep._restored(keys, table["stored"]) if is_stored else Sweep(keys, table)
    for key in overridden:
        if any(
            overlap(key_path(key), own) and len(key_path(key)) >= len(own) for own in sweep._paths
        ):
            raise StudyError("is swept, so cannot be set; change it in [sweep]", key_path(key))
    return sweep
