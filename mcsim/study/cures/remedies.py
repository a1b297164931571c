"""The changes that might cure a study's failure: which keys they move, in what steps, how far."""

import math
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from mcsim.analyses.broadcast.study import BroadcastStudy, plan_links
from mcsim.analyses.epfd.study import EpfdStudy, systems_of
from mcsim.analyses.epfd.system import FiledSystem, operating_sets
from mcsim.analyses.noise_rise.study import NoiseRiseStudy
from mcsim.analyses.sharing.interferers.constant import ConstantInterferer
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.sharing.interferers.lognormal import LognormalInterferer
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.spread.study import SpreadSpectrumStudy
from mcsim.analyses.study import Study
from mcsim.base.errors import KeyPath, dotted
from mcsim.study.links.study import LinksStudy

POWER = "power"
# Each angle's key, its step, its greatest value, and how far above the present value it is scanned.
_ANGLES = {
    "avoidance": ("gso_avoidance_deg", 0.5, 80, (1, 2, 4, 7, 10, 15, 20, 28, 40, 55)),
    "elevation": ("min_elevation_deg", 1.0, 85, (5, 10, 15, 20, 30, 40, 50, 65)),
}
_STEP_DB, _MOST_DB = 0.1, 100
# The lowest value that a key of power takes, if that is not -300.
_FLOORS = {"mask_offset_db": -100, "power_offset_db": -100, "eirp_dbm": -100}

_Level = float | tuple[float, ...]


@dataclass(frozen=True)
class Remedy:
    """One way to change a study, by a whole number of steps from 1 to the last of `stops`.

    `starts` has each key's value at step 0, from which a power falls and an angle rises. `stops`
    are the steps at which the scan looks. `interferer` is empty if all of them change together.
    """

    name: str
    interferer: str
    starts: Mapping[KeyPath, _Level]
    present: float
    step: float
    stops: tuple[int, ...]
    remark: str = ""

    def value(self, steps: int) -> float:
        """Return the value to report after so many steps, on the scale of `present`."""
        if self.name == POWER:
            return self._moved(self.present, steps)
        (start,) = self.changes(steps).values()
        return float(start)

    def changes(self, steps: int) -> dict[str, Any]:
        """Return each dotted key's value after so many steps."""
        return {
            dotted(key): (
                [self._moved(each, steps) for each in start]
                if isinstance(start, tuple)
                else self._moved(start, steps)
            )
            for key, start in self.starts.items()
        }

    def settings(self, steps: int) -> str:
        """Return the changes as the arguments of a command, quoted for a shell."""
        pairs = (f"{key}={str(new).replace(' ', '')}" for key, new in self.changes(steps).items())
        return " ".join(f"--set {shlex.quote(pair.removesuffix('.0'))}" for pair in pairs)

    def _moved(self, start: float, steps: int) -> float:
        return round(start + steps * (-self.step if self.name == POWER else self.step), 10) + 0.0


def remedies_of(study: Study) -> list[Remedy]:
    """Return a study's remedies: the power of all together, of each, and then the angles.

    The list is empty for a kind of study that has no interferer to change.
    """
    levels = dict(_levels(study))
    found = [
        _of_power(name, {key: level}, max(_each(level))) for key, (name, level) in levels.items()
    ]
    if len(found) > 1:
        found.insert(0, _of_power("", {key: level for key, (_, level) in levels.items()}, 0.0))
    found += [_of_angle(*each) for each in _angles(study)]
    return [each for each in found if each.stops[-1] > 0]


def _each(level: _Level) -> tuple[float, ...]:
    return level if isinstance(level, tuple) else (level,)


def _of_power(interferer: str, starts: dict[KeyPath, _Level], present: float) -> Remedy:
    room_db = min(min(_each(own)) - _FLOORS.get(str(key[-1]), -300) for key, own in starts.items())
    last = math.floor(round(min(room_db, _MOST_DB) / _STEP_DB, 6))
    return Remedy(POWER, interferer, starts, present, _STEP_DB, (last,))


def _of_angle(name: str, owner: KeyPath, values: set[float]) -> Remedy:
    """Return the remedy for an angle that now has these `values`, of which a filing has several."""
    (key, step, most, strides), present, remark = _ANGLES[name], max(values), ""
    start = math.floor(present / step) * step
    if len(values) > 1:
        start = math.ceil(present / step) * step - step
        remark = (
            f"The filed angle varies from {min(values):g} to {present:g} degrees. The key sets one "
            "angle everywhere, so none below the greatest was tried."
        )
    last = round((most - start) / step)
    stops = (*(own for stride in strides if (own := round(stride / step)) < last), last)
    return Remedy(name, str(owner[-1]), {(*owner, key): start}, present, step, stops, remark)


def _levels(study: Study) -> Iterator[tuple[KeyPath, tuple[str, _Level]]]:
    """Yield the key that sets each interferer's power, with the interferer's name and its value."""
    if isinstance(study, SharingStudy | LinksStudy):
        for name, each in study.interferers.items():
            key = _level_key(each)
            yield ("interferers", name, key), (name, getattr(each, key) or 0.0)
    elif isinstance(study, EpfdStudy):
        for owner, system in systems_of(study).items():
            yield (*owner, "mask_offset_db"), (str(owner[-1]), system.mask_offset_db)
    elif isinstance(study, NoiseRiseStudy):
        for name, devices in study.devices.items():
            levels = devices.eirp_dbm
            yield ("devices", name, "eirp_dbm"), (name, levels if levels[1:] else levels[0])
    elif isinstance(study, BroadcastStudy):
        for way, link in plan_links(study).items():
            yield (way, "power_offset_db"), (f"the {way}'s carriers", link.power_offset_db or 0.0)
    elif isinstance(study, SpreadSpectrumStudy):
        for name, carrier in study.interferers.items():
            yield ("interferers", name, "eirp_dbw"), (name, carrier.eirp_dbw)
        if study.motion:
            yield ("motion", "eirp_dbw"), ("the moving satellites", study.motion.eirp_dbw)


def _level_key(interferer: Interferer) -> str:
    """Return the one number that gives an interferer's power, or else the key of an offset."""
    if isinstance(interferer, Constellation) and interferer.pfd_mask:
        return "mask_offset_db"
    if isinstance(interferer, Network) and not interferer.pfd_table:
        return "pfd_dbw_m2_mhz" if interferer.eirp_dbw_mhz is None else "eirp_dbw_mhz"
    # A user's subclass may make other use of these keys.
    own = {ConstantInterferer: "i_over_n_db", LognormalInterferer: "median_i_over_n_db"}
    return own.get(type(interferer), "power_offset_db")


def _angles(study: Study) -> Iterator[tuple[str, KeyPath, set[float]]]:
    """Yield each angle that can be raised: its remedy's name, its system's key, and its values."""
    if isinstance(study, SharingStudy | LinksStudy):
        for name, each in study.interferers.items():
            # Satellites that all send in full do so whichever of them are in use.
            if isinstance(each, Constellation) and (each.sidelobe_db != 0 or each.antenna):
                yield "avoidance", ("interferers", name), {each.gso_avoidance_deg}
                yield "elevation", ("interferers", name), {each.min_elevation_deg}
    elif isinstance(study, EpfdStudy):
        for owner, system in systems_of(study).items():
            yield from ((name, owner, values) for name, values in _filed_angles(system).items())


def _filed_angles(system: FiledSystem) -> dict[str, set[float]]:
    sets = operating_sets(system)
    return {
        "avoidance": {x for own in sets for table in own.exclusions.values() for x in table.values},
        "elevation": {x for own in sets for _, table in own.elevations for x in table.values},
    }
