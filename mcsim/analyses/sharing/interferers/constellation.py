"""An interfering non-GSO system."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.analyses.sharing.interferers.interferer import check_interferer, way_of
from mcsim.analyses.sharing.interferers.network import (
    Network,
    fleet_of,
    sidelobe_ratio,
    terminal_at,
)
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number
from mcsim.geometry.moments import Terminal
from mcsim.link.victim import Victim
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.system import MOST_SATELLITES, System, system_fleet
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


@check_interferer.register
def _constellation_check(system: Constellation, victim: Victim) -> list[str]:
    is_up = way_of(system, victim) == "uplink"
    if is_up and system.sidelobe_db is not None:
        raise StudyError("is for satellites, and plays no part on an uplink", ("sidelobe_db",))
    if not is_up and system.sidelobe_db is None:
        raise StudyError("is missing; add it", ("sidelobe_db",))
    warnings = check_interferer.dispatch(Network)(system, victim)
    if system.sidelobe_db == 0 and (
        system.min_elevation_deg or system.gso_avoidance_deg or system.co_frequency > 1
    ):
        warnings.append(
            "With sidelobe_db = 0 every satellite sends in full, so min_elevation_deg, "
            "gso_avoidance_deg and co_frequency take no interference away."
        )
    return warnings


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


@sidelobe_ratio.register
def _constellation_sidelobe(system: Constellation) -> float:
    return 10 ** ((system.sidelobe_db or 0) / 10)


@fleet_of.register
def _constellation_fleet(system: Constellation, period: Period | None) -> tuple[Fleet, list[str]]:
    return system_fleet(system, period)
