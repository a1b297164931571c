"""The kinds of study that a file can name."""

from collections.abc import Mapping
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
from mcsim.base.keys import choose

STUDIES: tuple[type[Study], ...] = (
    SharingStudy,
    *METHODOLOGIES,
    NoiseRiseStudy,
    TelemetryStudy,
    RadiometerStudy,
    MetsatStudy,
    BroadcastStudy,
    SpreadSpectrumStudy,
)


def build(keys: Mapping[str, Any] | Study) -> Study:
    if isinstance(keys, Study):
        return keys
    if keys.get("kind") == "allowance":
        return cast(Study, choose("methodology", METHODOLOGIES, keys))
    if keys.get("kind") == "radiometer":
        return (TelemetryStudy if "telemetry" in keys else RadiometerStudy)(**keys)
    if "kind" not in keys and "methodology" in keys:
        raise StudyError('is missing; a study with a methodology has kind = "allowance"', ("kind",))
    return cast(Study, choose("kind", STUDIES, {"kind": "sharing", **keys}))
