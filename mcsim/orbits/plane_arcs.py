"""The stretch of each circular orbit that is above a site's horizon, in closed form."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.base.compiled import inlined

# More than the errors of `_rough_atan2` and of rounding, so that no satellite is missed.
_SLACK_RAD, _SLACK_IN_HEIGHT = 1e-4, 1e-6
# Planes are taken in whole vectors, since a remainder would take longer than all the rest.
PLANES_AT_ONCE = 16
_single = np.float32
_Singles = NDArray[np.float32]


@inlined
def _rough_atan2(y: Any, x: Any) -> Any:
    """Return atan2 within 2e-5 rad, by Abramowitz and Stegun's formula 4.4.47."""
    is_steep = abs(y) > abs(x)
    ratio = (abs(x) if is_steep else abs(y)) / ((abs(y) if is_steep else abs(x)) + _single(1e-30))
    squared = ratio * ratio
    angle = _single(0.180141) + squared * (_single(-0.085133) + squared * _single(0.0208351))
    angle = ratio * (_single(0.999866) + squared * (_single(-0.3302995) + squared * angle))
    angle = _single(math.pi / 2) - angle if is_steep else angle
    angle = _single(math.pi) - angle if x < _single(0) else angle
    return -angle if y < _single(0) else angle


@inlined
def find_arcs(
    planes: _Singles,
    terms: tuple[Any, ...],
    first: int,
    end: int,
    starts: NDArray[np.int32],
    counts: NDArray[np.int32],
) -> None:
    """Write each plane's first slot that may be visible to `starts`, and how many to `counts`.

    This covers columns `first` to `end - 1` of `planes`, whose rows are the cosine and sine of the
    node, and the first satellite's anomaly. A slot is a satellite's index in its plane. The arcs
    are a little too wide, and the caller tests each satellite, so single precision is enough.
    The arrays need `PLANES_AT_ONCE` columns to spare after `end`, whose results mean nothing.
    """
    turn_cos, turn_sin, up_x, rise, lean, horizon, along, per_plane = terms
    zero, one, per_rad = _single(0), _single(1), per_plane / _single(math.tau)
    per_slot, lowest = one / per_plane, horizon - _single(_SLACK_IN_HEIGHT)
    # At argument of latitude u, a satellite is up where a cos u + b sin u >= horizon.
    for plane in range(np.uint64(first), np.uint64(end + (first - end) % PLANES_AT_ONCE)):
        a = up_x * (turn_cos * planes[0, plane] - turn_sin * planes[1, plane])
        b = rise - lean * (turn_sin * planes[0, plane] + turn_cos * planes[1, plane])
        spare = a * a + b * b - lowest * lowest
        half = _rough_atan2(np.sqrt(abs(spare)) if spare > zero else zero, lowest) + _single(
            _SLACK_RAD
        )
        centre = _rough_atan2(b, a) - along - planes[2, plane]
        low, high = np.ceil((centre - half) * per_rad), np.floor((centre + half) * per_rad)
        start = low - per_plane * np.floor((low + _single(0.5)) * per_slot)
        count = high - low + one
        count = per_plane if count > per_plane else count
        is_seen = ((spare >= zero) | (lowest < zero)) & (count >= zero)
        # These tests also keep a NaN from becoming an index.
        starts[plane] = np.int32(start if start >= zero else zero)
        counts[plane] = np.int32(count if is_seen else zero)
