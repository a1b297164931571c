"""Satellite interference margins, analytic and simulated, with error bars.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mcsim.analyses.sharing.criteria.added_unavailability import (
        AddedUnavailability as AddedUnavailability,
    )
    from mcsim.analyses.sharing.criteria.level import Level as Level
    from mcsim.analyses.sharing.criteria.objective import Objective as Objective
    from mcsim.analyses.sharing.interferers.constellation import Constellation as Constellation
    from mcsim.analyses.sharing.study import SharingStudy as SharingStudy
    from mcsim.analyses.sharing.victim import Victim as Victim
    from mcsim.base.errors import StudyError as StudyError
    from mcsim.base.errors import StudyWarning as StudyWarning
    from mcsim.engine.settings import RunSettings as RunSettings
    from mcsim.orbits.earth import GsoSatellite as GsoSatellite
    from mcsim.orbits.earth import Station as Station
    from mcsim.orbits.shell import Shell as Shell
    from mcsim.radio.antennas.antenna import Antenna as Antenna
    from mcsim.radio.antennas.s1323 import S1323Antenna as S1323Antenna
    from mcsim.radio.antennas.s1428 import S1428Antenna as S1428Antenna
    from mcsim.radio.fades.table import TableFade as TableFade
    from mcsim.study.load import load_study as load_study
    from mcsim.study.running import run as run
    from mcsim.study.store import save as save

# Loaded on first use, so that the command starts at once and workers load only what they run.
_HOMES = {
    "AddedUnavailability": "analyses.sharing.criteria.added_unavailability",
    "Antenna": "radio.antennas.antenna",
    "Constellation": "analyses.sharing.interferers.constellation",
    "GsoSatellite": "orbits.earth",
    "Level": "analyses.sharing.criteria.level",
    "Objective": "analyses.sharing.criteria.objective",
    "RunSettings": "engine.settings",
    "S1323Antenna": "radio.antennas.s1323",
    "S1428Antenna": "radio.antennas.s1428",
    "SharingStudy": "analyses.sharing.study",
    "Shell": "orbits.shell",
    "Station": "orbits.earth",
    "StudyError": "base.errors",
    "StudyWarning": "base.errors",
    "TableFade": "radio.fades.table",
    "Victim": "analyses.sharing.victim",
    "load_study": "study.load",
    "run": "study.running",
    "save": "study.store",
}
__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
        return getattr(_import_module(f"mcsim.{_HOMES[name]}"), name)
