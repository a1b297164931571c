"""An interfering non-GSO system."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.sharing.interferers.interferer import check_interferer, way_of
from mcsim.analyses.sharing.interferers.network import (
    Network,
    centre_ghz,
    fleet_of,
    sharing_of,
    sidelobe_ratio,
    terminal_at,
)
from mcsim.base.accepted import OrText, Tables
from mcsim.base.arrays import Ints
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number
from mcsim.geometry.make_crowd import Sharing
from mcsim.geometry.moments import Terminal
from mcsim.link.victim import Victim
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.shell import shell_and_plane_numbers
from mcsim.orbits.system import MOST_SATELLITES, System, draws_at_random, system_fleet
from mcsim.radio.masks.key import MaskFile
from mcsim.radio.masks.look_up import SILENT
from mcsim.radio.masks.mask import PfdMask
from mcsim.radio.masks.use import MaskUses, check_uses, covering, mask_numbers, users_of
from mcsim.radio.pfd_table import is_lower_within

_IN_A_MASK = ("sidelobe_db", "antenna", "stations")
_SHARING_KEYS = ("active_percent", "max_beams_per_satellite", "min_cell_spacing_km")


class Constellation(System, Network):
    """An interfering non-GSO system: its satellites, and the earth stations that they serve.

    Each station uses up to `co_frequency` of the satellites that are eligible for it. On a downlink
    those satellites transmit in full, and the others above the horizon at `sidelobe_db` relative to
    that. On an uplink each station transmits towards the satellites that it uses.

    With a `pfd_mask`, the satellites in use and those in the victim's beam lay the mask's pfd, and
    no other counts.
    """

    _levels: ClassVar[tuple[str, ...]] = (*Network._levels, "pfd_mask")  # noqa: SLF001

    type: Literal["constellation"] = described(
        "The name that chooses this type in a study file.", default="constellation"
    )
    sidelobe_db: Annotated[Number, Field(ge=-300, le=0)] | None = described(
        "What is added to the emission of each satellite above the horizon that serves no "
        "station. A downlink needs it unless it has a `pfd_mask`, and an uplink has none.",
        default=None,
    )
    co_frequency: Annotated[Count, Field(ge=1, le=MOST_SATELLITES)] = described(
        "The number of satellites that serve each station at once.", default=1
    )
    active_percent: Annotated[Number, Field(gt=0, le=100)] = described(
        "The share of the time in which each station is active, independently of the others. An "
        "idle station has no beam in either direction.",
        default=100.0,
    )
    max_beams_per_satellite: Annotated[Count, Field(ge=1, le=10**6)] | None = described(
        "The most stations that one satellite serves at once on this frequency. The stations "
        "choose in a random order, and pass over a satellite that is full.",
        default=None,
    )
    min_cell_spacing_km: Annotated[Number, Field(ge=0, le=20_000)] = described(
        "The least distance between stations that are served at once on this frequency. The "
        "stations choose in a random order, and one that is too near a served one goes without.",
        default=0.0,
    )
    pfd_mask: OrText[MaskFile | None] = described(
        "An XML file of pfd masks, in place of a level and an antenna, for a downlink.",
        default=None,
    )
    mask_use: Tables[MaskUses | None] = described(
        "The satellites that use each mask. It is needed if several masks cover the frequency.",
        default=None,
    )
    mask_offset_db: Annotated[Number, Field(ge=-100, le=100)] | None = described(
        "A change in power, which is added to every level of the masks.", default=None
    )

    @model_validator(mode="after")
    def _check_mask_keys(self) -> Self:
        if self.pfd_mask is None:
            for key in ("mask_use", "mask_offset_db"):
                if getattr(self, key) is not None:
                    raise StudyError("needs pfd_mask beside it; add that, or remove this", (key,))
            return self
        for key in (*_IN_A_MASK, *_SHARING_KEYS):
            if getattr(self, key) != Constellation.model_fields[key].default:
                problem = "cannot go with pfd_mask, which already allows for every beam; remove it"
                raise StudyError(problem, (key,))
        check_uses(self.pfd_mask.masks, self.mask_use)
        return self


@check_interferer.register
def _constellation_check(system: Constellation, victim: Victim) -> list[str]:
    is_up = way_of(system, victim) == "uplink"
    if is_up and system.sidelobe_db is not None:
        raise StudyError("is for satellites, and plays no part on an uplink", ("sidelobe_db",))
    if is_up and system.pfd_mask:
        problem = "is for satellites, but on an uplink the earth stations transmit"
        raise StudyError(problem, ("pfd_mask",))
    if not is_up and system.sidelobe_db is None and not system.pfd_mask:
        problem = (
            "is missing; add it as the level of the satellites that do not serve the site, against "
            "one that does, such as -30, or as 0 if every satellite sends in full"
        )
        raise StudyError(problem, ("sidelobe_db",))
    warnings = check_interferer.dispatch(Network)(system, victim)
    _check_sharing(system)
    if system.pfd_mask:
        # Element sets have no shells or planes, so one satellite stands for them all.
        masks_in_use(system, victim, 1)
        if system.pfd_mask.operating_rows:
            warnings.append(
                "The operating parameters in its pfd_mask are not used; min_elevation_deg, "
                "gso_avoidance_deg and co_frequency are the rules here."
            )
    if system.sidelobe_db == 0 and (
        system.min_elevation_deg or system.gso_avoidance_deg or system.co_frequency > 1
    ):
        warnings.append(
            "With sidelobe_db = 0 every satellite sends in full, so min_elevation_deg, "
            "gso_avoidance_deg and co_frequency take no interference away."
        )
    return warnings


def masks_in_use(
    system: Constellation, victim: Victim, satellites: int
) -> tuple[tuple[PfdMask, ...], Ints]:
    """Return the masks at the centre of the system's band, and each satellite's index among them.

    `satellites` is the size of a fleet of element sets. Raises `StudyError` unless every satellite
    has exactly one mask there.
    """
    assert system.pfd_mask
    none, mhz = np.zeros(satellites, np.int64), round(1000 * centre_ghz(system, victim), 6)
    shell_of, plane_of = shell_and_plane_numbers(system.shells) if system.shells else (none, none)
    users = users_of(system.pfd_mask.masks, system.mask_use, shell_of, plane_of)
    if not (masks := covering(list(users), mhz)):
        bands = ", ".join(dict.fromkeys(f"{m.low_mhz:g} to {m.high_mhz:g}" for m in users))
        raise StudyError(
            f"has no mask in use at {mhz:g} MHz, only for {bands} MHz; change the frequency, or "
            "name the file for this band",
            ("pfd_mask",),
        )
    numbers = mask_numbers({mask: users[mask] for mask in masks}, mhz)
    for first in np.flatnonzero(numbers == SILENT)[:1]:
        raise StudyError(
            f"gives plane {plane_of[first]}, in shell {shell_of[first]}, no mask at {mhz:g} MHz; "
            "add an entry for it, or remove the shell",
            ("mask_use",),
        )
    return tuple(masks), numbers


def _check_sharing(system: Constellation) -> None:
    """Raise `StudyError` if a key on how the stations share the frequency cannot be honoured."""
    for key in _SHARING_KEYS:
        if getattr(system, key) == Constellation.model_fields[key].default:
            continue
        if system.antenna is None or system.beam == "nadir":
            raise StudyError(
                "needs beams that follow the stations; give a steered antenna, or remove it", (key,)
            )
        if system.selection == "longest-hold":
            problem = 'does not work with "longest-hold", whose schedule is each station\'s own'
            raise StudyError(f"{problem}; choose another selection, or remove it", (key,))
    if system.max_beams_per_satellite and system.selection == "worst":
        raise StudyError(
            'does not work with "worst", because stations that choose in turn can miss the worst '
            "assignment; remove it for a bound, or choose another selection",
            ("max_beams_per_satellite",),
        )


def avoidance_in_effect_deg(system: Constellation) -> float:
    """Return the angle by which the system's emissions really avoid the GSO arc, in degrees.

    This is `gso_avoidance_deg`, or 0 if `sidelobe_db` is 0, since every satellite then transmits in
    full. The angle still counts in that case if a pfd table is lower within that angle of the arc.
    With a pfd mask it is taken on trust, as a filed operating parameter is.
    """
    is_built_in = system.pfd_table and is_lower_within(system.pfd_table, system.gso_avoidance_deg)
    return system.gso_avoidance_deg if system.sidelobe_db != 0 or is_built_in else 0.0


@terminal_at.register
def _constellation_terminal(system: Constellation, site: Site) -> Terminal:
    limits = (system.min_elevation_deg, system.gso_avoidance_deg)
    return Terminal(site, *limits, system.selection, system.co_frequency)


@sharing_of.register
def _constellation_sharing(system: Constellation) -> Sharing:
    most = system.max_beams_per_satellite or 0
    return Sharing(system.active_percent / 100, most, system.min_cell_spacing_km)


@draws_at_random.register
def _constellation_draws(system: Constellation) -> bool:
    return system.selection == "random" or sharing_of(system) != Sharing()


@sidelobe_ratio.register
def _constellation_sidelobe(system: Constellation) -> float:
    return 10 ** ((system.sidelobe_db or 0) / 10)


@fleet_of.register
def _constellation_fleet(system: Constellation, period: Period | None) -> tuple[Fleet, list[str]]:
    return system_fleet(system, period)
