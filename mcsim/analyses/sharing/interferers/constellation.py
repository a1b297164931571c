"""A non-GSO system."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.analyses.geometry.moments import Terminal
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.victim import Victim
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number
from mcsim.orbits.earth import Site
from mcsim.orbits.system import MOST_SATELLITES, System


class Constellation(System, Network):
    """Up to `co_frequency` eligible satellites serve each station; the rest add `sidelobe_db`."""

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

    def _check(self, victim: Victim) -> list[str]:
        is_up = self._way(victim) == "uplink"
        if is_up and self.sidelobe_db is not None:
            raise StudyError("is for satellites, and plays no part on an uplink", ("sidelobe_db",))
        if not is_up and self.sidelobe_db is None:
            raise StudyError("is missing; add it", ("sidelobe_db",))
        warnings = super()._check(victim)
        if self.sidelobe_db == 0 and (
            self.min_elevation_deg or self.gso_avoidance_deg or self.co_frequency > 1
        ):
            warnings.append(
                "With sidelobe_db = 0 every satellite sends in full, so min_elevation_deg, "
                "gso_avoidance_deg and co_frequency take no interference away."
            )
        return warnings

    @property
    def _avoidance_deg(self) -> float:
        """None where every satellite sends in full, unless a table has the avoidance built in."""
        is_built_in = self.pfd_table and self.pfd_table._is_lower_within(self.gso_avoidance_deg)
        return self.gso_avoidance_deg if self.sidelobe_db != 0 or is_built_in else 0.0

    def _terminal(self, site: Site) -> Terminal:
        limits = (self.min_elevation_deg, self.gso_avoidance_deg)
        return Terminal(site, *limits, self.selection, self.co_frequency)

    def _sidelobe(self) -> float:
        return 10 ** ((self.sidelobe_db or 0) / 10)
