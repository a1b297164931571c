"""A link's internal interference, such as intermodulation, which fades with the carrier.

The modem sees C/(N + I + internal), and the ratios to C add. The internal C/I is constant, so each
level at the modem is reached at one C/(N + I). Thresholds are moved to that C/(N + I), and neither
method needs to know of the internal interference.
"""

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db


def with_internal_db(cn_db: ArrayLike, internal_ci_db: float | None) -> Floats:
    """Return the ratio that the modem sees at each C/N, once the internal interference is added."""
    cn_db = np.asarray(cn_db, dtype=float)
    if internal_ci_db is None:
        return cn_db
    return np.asarray(cn_db - to_db(1 + from_db(cn_db - internal_ci_db)))


def without_internal_db(seen_db: ArrayLike, internal_ci_db: float | None) -> Floats:
    """Return the C/N at which the modem sees each ratio. This inverts `with_internal_db`.

    It is +inf for a ratio at or above the internal C/I, which no C/N can give.
    """
    seen_db = np.asarray(seen_db, dtype=float)
    if internal_ci_db is None:
        return seen_db
    return np.asarray(seen_db - to_db(np.maximum(1 - from_db(seen_db - internal_ci_db), 0)))
