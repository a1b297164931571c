"""The base class of every interferer, and the functions that apply to any interferer."""

from functools import singledispatch

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, PowerOffset
from mcsim.link.victim import Victim, Way, noise_share_db, ways_of


class Interferer(Keys):
    """The base class of every source of interference in a sharing study."""

    hop: Way | None = described("The hop of a bent pipe that it interferes with.", default=None)
    power_offset_db: PowerOffset | None = described(
        "A change in power, which is added to every level of the interferer, however it is given.",
        default=None,
    )


def way_of(interferer: Interferer, victim: Victim) -> Way:
    """Return the direction of the victim's hop that the interferer enters.

    Raises `StudyError` if `hop` is missing on a bent pipe, or names a hop that the victim lacks.
    """
    if interferer.hop is None and len(ways_of(victim)) > 1:
        raise StudyError('is missing; on a bent pipe give "uplink" or "downlink"', ("hop",))
    if interferer.hop not in (None, *ways_of(victim)):
        raise StudyError(f"the victim has no {interferer.hop}; remove this key", ("hop",))
    return interferer.hop or ways_of(victim)[0]


def shift_db(interferer: Interferer, victim: Victim) -> float:
    """Return the dB that take the interferer's I/N, as it is given, to that on the whole link.

    They are its `power_offset_db`, and its hop's share of the link's noise.
    """
    return (interferer.power_offset_db or 0) + noise_share_db(victim, way_of(interferer, victim))


@singledispatch
def check_interferer(interferer: Interferer, victim: Victim) -> list[str]:
    """Raise `StudyError` if the interferer does not fit the victim, and else return any warnings.

    This runs whenever a study is built, so it must be quick.
    """
    way_of(interferer, victim)
    return []


@singledispatch
def copies_of(interferer: Interferer) -> int:
    """Return the number of equal, independent networks that the interferer stands for."""
    return 1
