"""The number of interfering networks: given, or counted for a non-GSO victim as in S.1323."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number
from mcsim.itu.s1323.positions import most_positions, visible_arc_deg
from mcsim.link.victim import Victim
from mcsim.radio.path import needed

_MOST_NETWORKS = 1000


class NetworksInView(Keys):
    """The keys from which to count the networks that can interfere with a non-GSO victim.

    As in ITU-R S.1323 (1997), Annex 1, the count is the other non-GSO systems in the band plus the
    GSO positions that the victim's station can see.
    """

    other_systems: Annotated[Count, Field(ge=0, le=_MOST_NETWORKS)] = described(
        "The number of other non-GSO systems in the band."
    )
    gso_spacing_deg: Annotated[Number, Field(ge=0.01, le=180)] = described(
        "The least spacing of GSO positions, in longitude."
    )
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] | None = described(
        "GSO positions count at or above this elevation, which is that of `victim.tracking` by "
        "default.",
        default=None,
    )


_TypedCount = Annotated[Count, Field(ge=1, le=_MOST_NETWORKS)]


class _Typed(Keys):
    """A holder that checks a number of networks as any other key is checked."""

    networks: _TypedCount = described("The number of interfering networks.")


def _read(value: Any) -> int | NetworksInView:
    """Check `networks` as either a number or a table, so that a fault gets only one message."""
    if isinstance(value, NetworksInView):
        return value
    if isinstance(value, Mapping):
        return NetworksInView(**value)
    try:
        return _Typed(networks=value).networks
    except StudyError as error:
        raise StudyError(error.problem) from None


Networks = Annotated[_TypedCount | NetworksInView, BeforeValidator(_read)]


class Counted(NamedTuple):
    """The number of networks, N in S.1323, in its two parts: non-GSO systems and GSO positions.

    `arc_deg` is the span of GSO longitudes that the station can see, and 0 if it sees none or
    nothing was counted.
    """

    other_systems: int
    gso_positions: int
    arc_deg: float

    @property
    def total(self) -> int:
        return self.other_systems + self.gso_positions


def count_networks(keys: NetworksInView, victim: Victim) -> Counted:
    """Count the networks that can interfere with a non-GSO victim's station.

    Raises `StudyError` for a GSO victim, if the station or the least elevation is missing, or if
    the count is 0 or over 1,000.
    """
    if victim.satellite:
        raise StudyError(
            "counts GSO positions for a non-GSO victim, and this one has victim.satellite; "
            "give the number of non-GSO systems instead"
        )
    latitude_deg = needed(victim.station, "victim.station").latitude_deg
    lowest_deg = keys.min_elevation_deg
    if lowest_deg is None and victim.tracking:
        lowest_deg = victim.tracking.min_elevation_deg
    arc_deg = visible_arc_deg(
        latitude_deg, needed(lowest_deg, "min_elevation_deg, or victim.tracking")
    )
    positions = most_positions(arc_deg, keys.gso_spacing_deg)
    counted = Counted(keys.other_systems, positions, arc_deg or 0.0)
    if not 1 <= counted.total <= _MOST_NETWORKS:
        raise StudyError(
            f"comes to {counted.total:,}, with {positions:,} GSO positions in view, and must be "
            f"from 1 to {_MOST_NETWORKS:,}; check other_systems, gso_spacing_deg and the latitude"
        )
    return counted
