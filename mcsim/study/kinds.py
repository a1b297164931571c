"""The kinds of study that a file can name."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from mcsim.analyses.allowance.methodologies import METHODOLOGIES
from mcsim.analyses.allowance.study import AllowanceStudy
from mcsim.analyses.broadcast.study import BroadcastStudy
from mcsim.analyses.metsat.study import MetsatStudy
from mcsim.analyses.noise_rise.study import NoiseRiseStudy
from mcsim.analyses.radiometer.payload_study import RadiometerStudy
from mcsim.analyses.radiometer.telemetry_study import TelemetryStudy
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.spread.study import SpreadSpectrumStudy
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.base.keys import choose
from mcsim.engine.workers import Workers
from mcsim.files.file_keys import file_warnings_of
from mcsim.files.notes import listening
from mcsim.study.links.study import LinksStudy

if TYPE_CHECKING:
    import xarray as xr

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
# The module of `analyses` whose `compute` gives each kind's result. It is imported only when a
# study runs, so that a faulty study is refused at once.
_COMPUTED_IN = {
    SharingStudy: "sharing.dataset",
    AllowanceStudy: "allowance.dataset",
    NoiseRiseStudy: "noise_rise.dataset",
    TelemetryStudy: "radiometer.telemetry_dataset",
    RadiometerStudy: "radiometer.payload_dataset",
    MetsatStudy: "metsat.dataset",
    BroadcastStudy: "broadcast.dataset",
    SpreadSpectrumStudy: "spread.dataset",
}


def compute_result(study: Study, workers: Workers) -> tuple["xr.Dataset", list[str]]:
    """Return the variables of a study's result, and the warnings that go with them."""
    homes = {kind: f"analyses.{name}" for kind, name in _COMPUTED_IN.items()}
    homes[LinksStudy] = "study.showing"
    home = next(name for kind, name in homes.items() if isinstance(study, kind))
    with listening() as heard:  # telemetry is read only now
        result, warnings = import_module(f"mcsim.{home}").compute(study, workers)
    on_files = [*file_warnings_of(study), *(each for notes in heard for each in notes.warnings)]
    # An analysis may have given a file's warning already, with its key in front.
    new = [each for each in dict.fromkeys(on_files) if not any(w.endswith(each) for w in warnings)]
    return result, [*new, *warnings]


def build(keys: Mapping[str, Any] | Study) -> Study:
    """Return the checked study of the class that `keys` call for, or raise `StudyError`.

    `kind` defaults to "sharing". A study that is already built is returned unchanged.
    """
    if isinstance(keys, Study):
        return keys
    if keys.get("kind") == "allowance":
        return cast(Study, choose("methodology", METHODOLOGIES, keys))
    if keys.get("kind") == "radiometer":
        return (TelemetryStudy if "telemetry" in keys else RadiometerStudy)(**keys)
    if "kind" not in keys and "methodology" in keys:
        raise StudyError('is missing; a study with a methodology has kind = "allowance"', ("kind",))
    if "links" in keys and keys.get("kind", "sharing") == "sharing":
        return LinksStudy(**keys)
    return cast(Study, choose("kind", STUDIES, {"kind": "sharing", **keys}))
