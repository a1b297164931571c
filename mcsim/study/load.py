"""Read a study file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from mcsim.analyses.allowance.methodologies import METHODOLOGIES
from mcsim.analyses.broadcast.study import BroadcastStudy
from mcsim.analyses.metsat.study import MetsatStudy
from mcsim.analyses.noise_rise.study import NoiseRiseStudy
from mcsim.analyses.radiometer.processing import TelemetryStudy
from mcsim.analyses.radiometer.simulation import RadiometerStudy
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.spread.study import SpreadSpectrumStudy
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.base.folder import beside
from mcsim.base.keys import choose
from mcsim.base.toml import read_toml
from mcsim.study.overrides import override


def load_study(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a TOML study, or raise `StudyError`.

    `overrides` maps dotted keys, such as `"interferers.leo.shells[0].altitude_km"`, to values that
    take the place of the file's. `None` removes a key.
    """
    path = Path(path)
    keys = read_toml(path)
    try:
        for key, value in (overrides or {}).items():
            override(keys, key, value)
        with beside(path):
            return _build(keys)
    except StudyError as error:
        raise error.in_file(path) from None


def _build(keys: dict[str, Any]) -> Study:
    if keys.get("kind") == "allowance":
        return cast(Study, choose("methodology", METHODOLOGIES, keys))
    if keys.get("kind") == "radiometer" and "telemetry" in keys:
        return TelemetryStudy(**keys)
    if "kind" not in keys and "methodology" in keys:
        raise StudyError('is missing; a study with a methodology has kind = "allowance"', ("kind",))
    return cast(
        Study,
        choose(
            "kind",
            (
                SharingStudy,
                *METHODOLOGIES,
                NoiseRiseStudy,
                RadiometerStudy,
                MetsatStudy,
                BroadcastStudy,
                SpreadSpectrumStudy,
            ),
            {"kind": "sharing", **keys},
        ),
    )
