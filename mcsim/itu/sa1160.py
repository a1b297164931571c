"""Recommendation ITU-R SA.1160-2: criteria for GSO meteorological and Earth-exploration links.

Array arguments broadcast together, and an argument that is out of range raises `StudyError`.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db, i_over_n_for_db, to_db
from mcsim.base.ranges import one_within, within
from mcsim.radio.link import wavelength_m

__all__ = ["direct_i_over_n_db", "interpolated_dbw", "pfd_dbw_m2", "transponder_i_over_n_db"]

LONG_TERM_PERCENT, LEAST_MARGIN_DB, LOWEST_ELEVATION_DEG = 20.0, 1.2, 3.0


class Row(NamedTuple):
    """A row of Table 1 of SA.1160-2, and the shipped study that holds the link budget behind it.

    `levels_dbw` holds the long-term and the short-term interference in `bandwidth_mhz`. They may be
    exceeded for 20 % and for `short_term_percent` of the time.
    """

    way: Literal["uplink", "downlink"]
    band_ghz: tuple[float, float]
    bandwidth_mhz: float
    levels_dbw: tuple[float, float]
    short_term_percent: float
    study: str


_L_BAND, _S_BAND = (1.670, 1.710), (2.025, 2.110)
TABLE_1 = {
    "readout-1.7": Row("downlink", _L_BAND, 2.6, (-153.8, -148.6), 0.025, "sa1160-2a"),
    "dissemination-low-gain": Row("downlink", _L_BAND, 0.004, (-167.5, -160.4), 0.025, "sa1160-4"),
    "dissemination-high-gain": Row("downlink", _L_BAND, 2.11, (-153.4, -148.1), 0.025, "sa1160-3"),
    "uplink-high-resolution": Row("uplink", _S_BAND, 2.11, (-136.7, -133.4), 0.025, "sa1160-3"),
    "uplink-wefax": Row("uplink", _S_BAND, 0.004, (-147.8, -140.7), 0.025, "sa1160-4"),
    "readout-26": Row("downlink", (25.5, 27.0), 10.0, (-131.7, -116.3), 0.25, "sa1160-2b"),
}


def direct_i_over_n_db(
    margin_db: ArrayLike, q: ArrayLike, least_margin_db: ArrayLike = LEAST_MARGIN_DB
) -> Floats:
    """Return the permissible I/N in dB for a direct readout link, which is 10 log(M^q - 1).

    M is the link's margin without interference, raised to `least_margin_db` if it is lower. `q` is
    the fraction of that margin in dB that interference may use: SA.1160-2 takes 1/3 for the long
    term and 1 for the short term. A `q` of 0 gives -inf.
    """
    least_db = within("least_margin_db", least_margin_db, 0)
    return i_over_n_for_db(within("q", q, 0, 1) * np.fmax(within("margin_db", margin_db), least_db))


def transponder_i_over_n_db(
    margin_db: ArrayLike,
    q: ArrayLike,
    up_less_down_db: ArrayLike,
    p: ArrayLike = 0.5,
    least_margin_db: ArrayLike = LEAST_MARGIN_DB,
) -> tuple[Floats, Floats]:
    """Return the permissible I/N in dB on the uplink and on the downlink of a transponder.

    This is Annex 1, section 2 of SA.1160-2, and each I/N is against that link's own noise.
    Interference may use the fraction `q` of the overall margin in dB, which is first raised to
    `least_margin_db` if it is lower. The fraction `p` of that interference arrives by the uplink.
    `up_less_down_db` is the uplink's C/N0 less the downlink's.
    """
    whole_db = direct_i_over_n_db(margin_db, q, least_margin_db)
    ratio_db, share = within("up_less_down_db", up_less_down_db), within("p", p, 0, 1)
    return (
        np.asarray(whole_db + to_db(share) + degradation_db(ratio_db)),
        np.asarray(whole_db + to_db(1 - share) + degradation_db(-ratio_db)),
    )


def interpolated_dbw(
    percent: ArrayLike,
    long_term_dbw: float,
    short_term_dbw: float,
    short_term_percent: float,
    long_term_percent: float = LONG_TERM_PERCENT,
) -> Floats:
    """Return the interference in dBW that may be exceeded for each percentage of the time.

    By Note 2 to Table 1 of SA.1160-2, the level is linear in dB against the logarithm of the
    percentage, between the short-term and the long-term criterion. A percentage outside those two
    raises `StudyError`.
    """
    long = one_within("long_term_percent", long_term_percent, 1e-12, 100)
    short = one_within("short_term_percent", short_term_percent, 1e-12, long)
    levels = [
        one_within("short_term_dbw", short_term_dbw),
        one_within("long_term_dbw", long_term_dbw),
    ]
    logs = np.log(within("percent", percent, short, long))
    return np.asarray(np.interp(logs, np.log([short, long]), levels))


def pfd_dbw_m2(level_dbw: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float) -> Floats:
    """Return the pfd in dB(W/m^2) in the main beam that gives `level_dbw` at the antenna's output.

    This is Note 3 to Table 1 of SA.1160-2. The pfd is in the same bandwidth as the level.
    """
    wavelength = wavelength_m(one_within("frequency_ghz", frequency_ghz, 1e-6))
    aperture_db = within("gain_dbi", gain_dbi) + to_db(wavelength**2 / (4 * math.pi))
    return np.asarray(within("level_dbw", level_dbw) - aperture_db)
