"""Methodology C of S.1323 (1997): the aggregate interference allowed at each BER objective.

Every I/N here is linear, and against the link's thermal noise. `design` is the I/N that the link
was designed for, at which its BER is `design_ber`. The results include that I/N. Pairs are in the
order uplink, downlink, and equation numbers are those of S.1323 (1997).
"""

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

# The Recommendation's exponent c for the codes with the steepest BER curves.
DEFAULT_EXPONENT = 2.5


def exponent(design_ber: float, ber: Floats, backoff_db: Floats) -> Floats:
    """Return the exponent c of the BER curve, BER = exp(-b (Eb/N0)^c), by equation 74.

    The modem gives `ber` at an Eb/N0 that is `backoff_db` below the one that gives `design_ber`.
    """
    return np.asarray(10 * np.log10(np.log(design_ber) / np.log(ber)) / backoff_db)


def noise_rise(design_ber: float, ber: Floats, c: ArrayLike) -> Floats:
    """Return the factor by which noise plus interference may grow before the BER reaches `ber`.

    This is equation 93, in which `c` is the exponent of the BER curve.
    """
    return np.asarray((np.log(design_ber) / np.log(ber)) ** np.divide(1, c))


def single_link(design: float, design_ber: float, ber: Floats, c: ArrayLike) -> Floats:
    """Return the linear I/N at which one link's BER reaches `ber`, by equation 67."""
    return (1 + design) * noise_rise(design_ber, ber, c) - 1


def regenerative(
    design: tuple[float, float],
    design_bers: tuple[float, float],
    ber: Floats,
    c: ArrayLike,
    uplink_share: float | None,
) -> tuple[Floats, Floats]:
    """Return the linear I/N allowed on the uplink and the downlink of a regenerative satellite.

    By equations 67 to 69 the two links' BERs add up to `ber`. The uplink takes `uplink_share` of
    the errors beyond the design's. If that is None, it takes the same share as it has of the
    design's errors.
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
    """Return the linear I/N allowed on the uplink and the downlink of a transparent transponder.

    These are equations 70 to 72. `rise` is the factor by which the overall noise plus interference
    may grow. `up_over_down` is the linear ratio of the uplink's C/(N+I) to the downlink's, as
    designed. The uplink takes `uplink_share` of all the interference at the demodulator. If that is
    None, both links lose the same C/(N+I).
    """
    up, down = 1 + design[0], 1 + design[1]
    if uplink_share is None:
        return up * rise - 1, down * rise - 1
    room = (1 + up_over_down) * rise - 1 / up - up_over_down / down
    return up * uplink_share * room, down * (1 - uplink_share) * room / up_over_down
