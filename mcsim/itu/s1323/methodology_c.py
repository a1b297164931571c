"""Methodology C: aggregate interference for each BER, traded between uplink and downlink.

Interference is a ratio to the link's thermal noise, and includes what the design allows for.
"""

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

# The text's value for the steepest codes.
DEFAULT_EXPONENT = 2.5


def exponent(design_ber: float, ber: Floats, backoff_db: Floats) -> Floats:
    """c, where `ber` comes `backoff_db` below the Eb/N0 of `design_ber`: equation 74."""
    return np.asarray(10 * np.log10(np.log(design_ber) / np.log(ber)) / backoff_db)


def noise_rise(design_ber: float, ber: Floats, c: ArrayLike) -> Floats:
    """The factor by which noise plus interference may grow: equation 93."""
    return np.asarray((np.log(design_ber) / np.log(ber)) ** np.divide(1, c))


def single_link(design: float, design_ber: float, ber: Floats, c: ArrayLike) -> Floats:
    """Equation 67."""
    return (1 + design) * noise_rise(design_ber, ber, c) - 1


def regenerative(
    design: tuple[float, float],
    design_bers: tuple[float, float],
    ber: Floats,
    c: ArrayLike,
    uplink_share: float | None,
) -> tuple[Floats, Floats]:
    """Up and down, by equations 67 to 69.

    The uplink takes `uplink_share` of the errors beyond the design's, by default the same share as
    it has of those.
    """
    share = design_bers[0] / sum(design_bers) if uplink_share is None else uplink_share
    extra = ber - sum(design_bers)
    return (
        single_link(design[0], design_bers[0], design_bers[0] + share * extra, c),
        single_link(design[1], design_bers[1], design_bers[1] + (1 - share) * extra, c),
    )


def bent_pipe(
    design: tuple[float, float], rise: Floats, up_over_down: float, uplink_share: float | None
) -> tuple[Floats, Floats]:
    """Up and down, by equations 70 to 72, for the ratio `up_over_down` of the two links' C/N.

    The uplink takes `uplink_share` of all the interference at the demodulator. By default both
    links lose the same C/N.
    """
    up, down = 1 + design[0], 1 + design[1]
    if uplink_share is None:
        return up * rise - 1, down * rise - 1
    room = (1 + up_over_down) * rise - 1 / up - up_over_down / down
    return up * uplink_share * room, down * (1 - uplink_share) * room / up_over_down
