"""The frequencies that ITU-R S.1323 covers."""

from mcsim.itu.s1323.shares import HIGHEST_FREQUENCY_GHZ
from mcsim.link.victim import Victim, hop_of, ways_of


def frequency_warnings(victim: Victim) -> list[str]:
    """Return a warning for each of the victim's hops that is above the 30 GHz of S.1323.

    Each starts with a verb, and the caller puts the name of the study or the criterion before it.
    """
    frequencies_ghz = {way: hop_of(victim, way).frequency_ghz or 0.0 for way in ways_of(victim)}
    return [
        f"applies S.1323 to the {way} at {frequency_ghz:g} GHz; the Recommendation covers "
        f"frequencies up to {HIGHEST_FREQUENCY_GHZ:g} GHz."
        for way, frequency_ghz in frequencies_ghz.items()
        if frequency_ghz > HIGHEST_FREQUENCY_GHZ
    ]
