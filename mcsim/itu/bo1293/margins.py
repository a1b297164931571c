"""Annexes 1 and 2 of BO.1293-2: the overlap rule, aggregate C/I and protection ratios."""

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.base.errors import StudyError
from mcsim.base.ranges import one_within, within
from mcsim.radio.link import overlap


def overlap_advantage_db(
    offset_mhz: ArrayLike, wanted_mhz: float, interferer_mhz: float, weighting_db: float = 0.0
) -> Floats:
    """Return D, the dB by which a frequency offset raises the C/I, by Annex 1 of BO.1293-2.

    D is 10 log(B / b) + K, where B is the interferer's necessary bandwidth and b is the part of it
    that overlaps the wanted carrier's. K is `weighting_db`, whose default of 0 is the worst case. D
    is +inf where the carriers do not overlap.
    """
    one_within("wanted_mhz", wanted_mhz, 1e-6)
    one_within("interferer_mhz", interferer_mhz, 1e-6)
    share = overlap(interferer_mhz, wanted_mhz, within("offset_mhz", offset_mhz))
    return np.asarray(within("weighting_db", weighting_db, 0) - to_db(share))


def aggregate_db(c_over_i_db: ArrayLike) -> Floats:
    """Return the aggregate C/I in dB of the single-entry C/I values along the last axis.

    An entry of +inf stands for no interference, and no entries give +inf. NaN raises `StudyError`.
    """
    ratios_db = np.atleast_1d(np.asarray(c_over_i_db, dtype=float))
    if np.isnan(ratios_db).any():
        raise StudyError("must hold no NaN", ("c_over_i_db",))
    return -to_db(np.sum(from_db(-ratios_db), axis=-1))


def protection_ratios_db(overall_db: ArrayLike, allowance_db: ArrayLike) -> tuple[Floats, Floats]:
    """Return the protection ratios in dB of the feeder link and of the downlink, in that order.

    By Annex 2 of BO.1293-2, the downlink's is the overall ratio plus `allowance_db`, the X by which
    the feeder link may lower the overall C/I. The feeder link gets the interference that is left,
    so its ratio is +inf if the allowance is 0.
    """
    whole_db, rise_db = within("overall_db", overall_db), within("allowance_db", allowance_db, 0)
    return np.asarray(whole_db - to_db(1 - from_db(-rise_db))), np.asarray(whole_db + rise_db)
