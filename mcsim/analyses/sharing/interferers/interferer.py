"""What every interferer offers."""

from functools import singledispatch

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys
from mcsim.link.victim import Victim, Way, ways_of


class Interferer(Keys):
    """`hop` says which of a bent pipe's two hops it enters."""

    hop: Way | None = described("The hop of a bent pipe that it interferes with.", default=None)


def way_of(interferer: Interferer, victim: Victim) -> Way:
    if interferer.hop is None and len(ways_of(victim)) > 1:
        raise StudyError('is missing; on a bent pipe give "uplink" or "downlink"', ("hop",))
    if interferer.hop not in (None, *ways_of(victim)):
        raise StudyError(f"the victim has no {interferer.hop}; remove this key", ("hop",))
    return interferer.hop or ways_of(victim)[0]


@singledispatch
def check_interferer(interferer: Interferer, victim: Victim) -> list[str]:
    """Raise `StudyError` where it does not fit the victim, or return any warnings. Quick."""
    way_of(interferer, victim)
    return []


@singledispatch
def copies_of(interferer: Interferer) -> int:
    return 1
