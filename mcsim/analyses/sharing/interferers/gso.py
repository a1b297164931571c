"""A GSO network."""

from typing import Literal

from mcsim.analyses.geometry.moments import Terminal
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.victim import Victim
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import GsoSatellite, Site
from mcsim.orbits.fleet import FixedFleet, Fleet


class GsoNetwork(Network):
    """One satellite, and earth stations that all point at it."""

    type: Literal["gso"] = described(
        "The name that chooses this type in a study file.", default="gso"
    )
    satellite: Table[GsoSatellite] = described("The network's satellite.")

    def _check(self, victim: Victim) -> list[str]:
        warnings = super()._check(victim)
        own = victim._hop(self._way(victim)).station
        for station in filter(None, self.stations or [own]):
            if station._site().elevation_deg(self.satellite._place) < 0:
                raise StudyError(
                    f"is below the horizon of the station at {station.latitude_deg:g}, "
                    f"{station.longitude_deg:g}; check the longitudes, which are east-positive",
                    ("satellite",),
                )
        return warnings

    def _fleet(self, period: Period | None) -> tuple[Fleet, list[str]]:
        return FixedFleet(self.satellite._place), []

    def _terminal(self, site: Site) -> Terminal:
        return Terminal(site)
