"""Make the pfd masks of a constellation that a sharing study describes by antennas and rules."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.network import sidelobe_ratio
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number
from mcsim.geometry.making.ceiling import Design
from mcsim.geometry.making.crowding import nearest_beams_km
from mcsim.geometry.making.envelope import Steps, latitudes_deg, northern_grids, southern
from mcsim.orbits.earth import site_of
from mcsim.radio.antennas.table import by_shape
from mcsim.radio.gain_table import GainTable
from mcsim.radio.masks.mask import Grid, PfdMask

_Megahertz = Annotated[Number, Field(ge=30, le=1_000_000)]
# The XML of this many cells is about half the size of the largest file that mcsim reads.
_MOST_CELLS = 10_000_000
_FREQUENCIES = 9


class MaskForm(Keys):
    """The band, type and grid of the masks to make."""

    band_mhz: tuple[_Megahertz, _Megahertz] = described("The bottom and the top of the band.")
    type: Literal["alpha_deltaLongitude", "azimuth_elevation"] = described("The two angles.")
    bandwidth_khz: Annotated[Number, Field(ge=0.001, le=1e6)] = described(
        "The reference bandwidth."
    )
    latitude_step_deg: Annotated[Number, Field(ge=0.25, le=90)] = described(
        "The step between the tables' latitudes."
    )
    angle_step_deg: Annotated[Number, Field(ge=0.25, le=30)] = described(
        "The step in alpha, or in the azimuth and the elevation."
    )
    longitude_step_deg: Annotated[Number, Field(ge=0.25, le=180)] | None = described(
        "The step in the difference in longitude.", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.band_mhz[0] >= self.band_mhz[1]:
            raise StudyError("must rise; give its bottom and then its top", ("band_mhz",))
        if self.longitude_step_deg and self.type == "azimuth_elevation":
            raise StudyError("is for a mask against alpha; remove it", ("longitude_step_deg",))
        return self


def check_design(system: Constellation) -> None:
    """Raise `StudyError` if no mask can be made for a constellation's satellites."""
    if system.pfd_mask:
        raise StudyError('is a mask already; examine it with kind = "epfd"', ("pfd_mask",))
    if system.elements:
        problem = "have no fixed heights to make masks for; describe the orbits as shells"
        raise StudyError(problem, ("elements",))
    for index, shell in enumerate(system.shells or ()):
        if (shell.apogee_km or shell.altitude_km) > shell.altitude_km:
            problem = "makes the height vary, and masks are made for circular orbits only"
            raise StudyError(problem, ("shells", index, "apogee_km"))


def design_warnings(system: Constellation, form: MaskForm) -> list[str]:
    """Return what may make the masks mislead, or raise `StudyError` if the antenna does not fit."""
    if system.antenna is None:
        return []
    with under("antenna"):
        found = [each for mhz in form.band_mhz for each in system.antenna.check(mhz / 1000)]
    if system.beam == "steered" and not (system.stations or system.max_beams_per_satellite):
        found.append(
            "The masks allow for one beam from each satellite; give max_beams_per_satellite if it "
            "has more on one frequency."
        )
    return list(dict.fromkeys(found))


def _beams(system: Constellation) -> int:
    """Return the most steered beams that one satellite has at once."""
    limits = (len(system.stations or ()), system.max_beams_per_satellite)
    return min(filter(None, limits), default=1)


def made_masks(system: Constellation, form: MaskForm, own_mhz: float) -> dict[PfdMask, list[int]]:
    """Return a mask for each height, with the shells that use it, numbered from 1.

    The antenna's pattern is the highest across the band, and at `own_mhz` if that is inside it.
    """
    shells, is_by_alpha = system.shells or (), form.type == "alpha_deltaLongitude"
    c_step = form.longitude_step_deg or form.angle_step_deg * (2 if is_by_alpha else 1)
    steps = Steps(form.latitude_step_deg, form.angle_step_deg, c_step)
    level_db = (system.eirp_dbw_mhz or system.pfd_dbw_m2_mhz or 0) + (system.power_offset_db or 0)
    level_db += 10 * math.log10(form.bandwidth_khz / 1000)
    rules = (system.min_elevation_deg, system.gso_avoidance_deg, sidelobe_ratio(system))
    with under("antenna"):
        pattern = _pattern(system, form, own_mhz)
    keys = (*rules, system.eirp_dbw_mhz is not None, system.pfd_table, pattern, _beams_km(system))
    found, cells = dict[PfdMask, list[int]](), 0
    for height_km in dict.fromkeys(shell.altitude_km for shell in shells):
        own = {k: shell for k, shell in enumerate(shells, 1) if shell.altitude_km == height_km}
        top_deg = max(90 - abs(90 - shell.inclination_deg) for shell in own.values())
        design, north = Design(height_km, *keys), list[Grid]()
        for grid in northern_grids(design, level_db, top_deg, steps, is_by_alpha=is_by_alpha):
            if (cells := cells + 2 * grid.pfd_db.size) > _MOST_CELLS:
                raise StudyError(f"needs masks of over {_MOST_CELLS:,} cells; take larger steps")
            if (peak_db := grid.pfd_db.max()) >= 0:
                problem = f"lays {peak_db:g} dB(W/m^2), which is no pfd from space; check its level"
                raise StudyError(problem)
            north.append(grid)
        nodes = latitudes_deg(top_deg, steps.latitude)
        tables = np.append(-nodes[:0:-1], nodes), (*map(southern, north[:0:-1]), *north)
        mask = PfdMask(len(found) + 1, *form.band_mhz, form.bandwidth_khz, form.type, *tables)
        found[mask] = list(own)
    return found


def system_keys(
    system: Constellation, masks: dict[PfdMask, list[int]], file: str
) -> dict[str, Any]:
    """Return the keys of the `[system]` that examines the masks, once they are in `file`."""
    shells = [shell.model_dump(exclude_defaults=True) for shell in system.shells or ()]
    keys: dict[str, Any] = {"shells": shells, "pfd_mask": file}
    if len(masks) > 1:
        keys["mask_use"] = [{"mask_id": each.mask_id, "shells": own} for each, own in masks.items()]
    rules = ("min_elevation_deg", "gso_avoidance_deg", "co_frequency")
    return keys | {key: getattr(system, key) for key in rules}


def _pattern(system: Constellation, form: MaskForm, own_mhz: float) -> tuple[Floats, Floats] | None:
    if system.antenna is None:
        return None
    angles_rad = 2 * np.arcsin(np.linspace(0, 1, 2**16 + 1) ** 2)
    gains, (low, high) = np.zeros(len(angles_rad)), form.band_mhz
    for mhz in {*np.linspace(low, high, _FREQUENCIES).tolist(), min(max(own_mhz, low), high)}:
        table = GainTable(by_shape(system.antenna), mhz / 1000)
        reference = table.on_axis if system.eirp_dbw_mhz is None else table.peak
        if not reference:
            problem = "has no gain on its axis, where the pfd is laid; give eirp_dbw_mhz instead"
            raise StudyError(problem)
        gains = np.maximum(gains, table.at((2 * np.sin(angles_rad / 2)) ** 2) / reference)
    return angles_rad, gains


def _beams_km(system: Constellation) -> Floats | None:
    if system.antenna is None or system.beam == "nadir":
        return None
    places = np.array([site_of(each).place for each in system.stations or ()])
    listed = places if system.stations else None
    return nearest_beams_km(_beams(system), system.min_cell_spacing_km, listed)
