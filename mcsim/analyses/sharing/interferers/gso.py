"""An interfering GSO network."""

from typing import Literal

from mcsim.analyses.sharing.interferers.interferer import check_interferer, way_of
from mcsim.analyses.sharing.interferers.network import Network, fleet_of, terminal_at
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.geometry.moments import Terminal
from mcsim.link.victim import Victim, hop_of
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import GsoSatellite, Site, gso_place, site_of
from mcsim.orbits.fleet import FixedFleet, Fleet


class GsoNetwork(Network):
    """An interfering GSO network: one satellite, and earth stations that all point at it."""

    type: Literal["gso"] = described(
        "The name that chooses this type in a study file.", default="gso"
    )
    satellite: Table[GsoSatellite] = described("The network's satellite.")


@check_interferer.register
def _gso_network_check(network: GsoNetwork, victim: Victim) -> list[str]:
    warnings = check_interferer.dispatch(Network)(network, victim)
    own = hop_of(victim, way_of(network, victim)).station
    for station in filter(None, network.stations or [own]):
        if site_of(station).elevation_deg(gso_place(network.satellite)) < 0:
            raise StudyError(
                f"is below the horizon of the station at {station.latitude_deg:g}, "
                f"{station.longitude_deg:g}; check the longitudes, which are east-positive",
                ("satellite",),
            )
    return warnings


@fleet_of.register
def _gso_network_fleet(network: GsoNetwork, period: Period | None) -> tuple[Fleet, list[str]]:
    return FixedFleet(gso_place(network.satellite)), []


@terminal_at.register
def _gso_network_terminal(network: GsoNetwork, site: Site) -> Terminal:
    return Terminal(site)
