"""An interfering non-GSO system."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.analyses.sharing.interferers.interferer import check_interferer, way_of
from mcsim.analyses.sharing.interferers.network import (
    Network,
    fleet_of,
    sharing_of,
    sidelobe_ratio,
    terminal_at,
)
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number
from mcsim.geometry.crowd import Sharing
from mcsim.geometry.moments import Terminal
from mcsim.link.victim import Victim
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.system import MOST_SATELLITES, System, draws_at_random, system_fleet
from mcsim.radio.pfd_table import is_lower_within


class Constellation(System, Network):
    """An interfering non-GSO system: its satellites, and the earth stations that they serve.

    Each station uses up to `co_frequency` of the satellites that are eligible for it. On a downlink
    those satellites transmit in full, and the others above the horizon at `sidelobe_db` relative to
    that. On an uplink each station transmits towards the satellites that it uses.
    """

    type: Literal["constellation"] = described(
        "The name that chooses this type in a study file.", default="constellation"
    )
    sidelobe_db: Annotated[Number, Field(ge=-300, le=0)] | None = described(
        "What is added to the emission of each satellite above the horizon that serves no "
        "station. A downlink needs it, and an uplink has none.",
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


@check_interferer.register
def _constellation_check(system: Constellation, victim: Victim) -> list[str]:
    is_up = way_of(system, victim) == "uplink"
    if is_up and system.sidelobe_db is not None:
        raise StudyError("is for satellites, and plays no part on an uplink", ("sidelobe_db",))
    if not is_up and system.sidelobe_db is None:
        raise StudyError("is missing; add it", ("sidelobe_db",))
    warnings = check_interferer.dispatch(Network)(system, victim)
    _check_sharing(system)
    if system.sidelobe_db == 0 and (
        system.min_elevation_deg or system.gso_avoidance_deg or system.co_frequency > 1
    ):
        warnings.append(
            "With sidelobe_db = 0 every satellite sends in full, so min_elevation_deg, "
            "gso_avoidance_deg and co_frequency take no interference away."
        )
    return warnings


def _check_sharing(system: Constellation) -> None:
    """Raise `StudyError` if a key on how the stations share the frequency cannot be honoured."""
    for key in ("active_percent", "max_beams_per_satellite", "min_cell_spacing_km"):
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
