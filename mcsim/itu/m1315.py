"""Recommendation ITU-R M.1315: narrow-band interference into spread-spectrum LEO links.

A CND is a ratio of carrier power to noise or interference density, in dB(Hz). Array arguments
broadcast together, and an argument that is out of range raises `StudyError`.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError
from mcsim.base.ranges import within
from mcsim.itu.bo1293.margins import aggregate_db

__all__ = ["detailed_cnd_dbhz", "shape_factor", "simplified_cnd_dbhz", "total_cnd_dbhz"]

Spectrum = Literal["MSK", "BPSK"]


def shape_factor(offset_khz: ArrayLike, chip_rate_khz: float, spectrum: Spectrum = "MSK") -> Floats:
    """Return the fraction of a spread signal's power that lies in 1 Hz, at each offset.

    The offset is from the signal's centre frequency, on either side. For MSK this is equation 5 of
    M.1315. For BPSK it is the usual sinc^2 spectrum.
    """
    rate = within("chip_rate_khz", chip_rate_khz, 1e-6)
    chips = np.abs(within("offset_khz", offset_khz)) / rate
    if spectrum == "BPSK":
        return np.asarray(np.sinc(chips) ** 2 / (1000 * rate))
    if spectrum != "MSK":
        raise StudyError(f'must be "MSK" or "BPSK", not {spectrum!r}', ("spectrum",))
    # This equals equation 5, but avoids its 0/0 at a quarter of the chip rate.
    return np.asarray((2 * np.sinc(0.5 - 2 * chips) / (1 + 4 * chips)) ** 2 / (1000 * rate))


def detailed_cnd_dbhz(
    c_over_i_db: ArrayLike, offset_khz: ArrayLike, chip_rate_khz: float, spectrum: Spectrum = "MSK"
) -> Floats:
    """Return the CND in dB(Hz) that one narrow-band interferer gives, by equation 4 of M.1315.

    `c_over_i_db` is the ratio of the total wanted and interfering powers received. `offset_khz` is
    the interferer's distance from the centre of the spread signal. The CND grows without bound
    towards a null of the spread spectrum.
    """
    factor = shape_factor(offset_khz, chip_rate_khz, spectrum)
    return np.asarray(within("c_over_i_db", c_over_i_db) - to_db(factor))


def simplified_cnd_dbhz(c_over_i_db: ArrayLike, bandwidth_khz: ArrayLike) -> Floats:
    """Return the CND in dB(Hz) that one narrow-band interferer gives, by Annex 2 of M.1315.

    The spread signal is taken as flat over `bandwidth_khz`, so the interferer's offset plays no
    part. `c_over_i_db` is the ratio of the total wanted and interfering powers received.
    """
    bandwidth_hz = 1000 * within("bandwidth_khz", bandwidth_khz, 1e-6)
    return np.asarray(within("c_over_i_db", c_over_i_db) + to_db(bandwidth_hz))


def total_cnd_dbhz(cnds_dbhz: ArrayLike) -> Floats:
    """Return the total in dB(Hz) of the CNDs along the last axis, by equation 10 of M.1315.

    Include the link's own CND among them to get C/(N0 + I0). An entry of +inf adds nothing, and NaN
    raises `StudyError`.
    """
    return aggregate_db(cnds_dbhz)
