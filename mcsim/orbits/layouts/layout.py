"""What the layouts of stations have in common."""

from functools import singledispatch

from mcsim.base.arrays import Floats
from mcsim.base.keys import Keys
from mcsim.orbits.earth import Station

MOST_STATIONS = 10_000


class Layout(Keys):
    """The base class of rules that place a network's stations."""


class LaidOut(tuple[Station, ...]):
    """Stations that remember their layout, so that a sweep of a built study can change its keys."""

    layout: Layout


@singledispatch
def places_of(layout: Layout) -> Floats:
    """Return a row of latitude and longitude for each station, and note what was laid out."""
    raise NotImplementedError(type(layout).__name__)
