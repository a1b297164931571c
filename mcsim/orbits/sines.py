"""A sine and cosine that call no library, so that a loop over them vectorises."""

import math

import numpy as np

from mcsim.base.compiled import inlined

# Taylor's coefficients, highest first. The next term is below 2e-17 within a quarter turn of zero.
_TERMS = 11
_SINE = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(_TERMS))])
_COSINE = np.array([(-1) ** k / math.factorial(2 * k) for k in reversed(range(_TERMS))])
# Pi in two parts. The first is so short that its multiples are exact.
_PI_HEAD = float(np.float32(math.pi))
_PI_TAIL = math.pi - _PI_HEAD + math.sin(math.pi)


@inlined
def cos_sin(angle: float) -> tuple[float, float]:
    """Return the cosine and sine, each within 5e-16, of an angle of up to a million radians."""
    half_turns = np.floor(angle * (1 / math.pi) + 0.5)
    rest = angle - half_turns * _PI_HEAD - half_turns * _PI_TAIL
    sign = 1 - 2 * (half_turns - 2 * np.floor(half_turns / 2))
    squared, cosine, sine = rest * rest, _COSINE[0], _SINE[0]
    for term in range(1, _TERMS):
        cosine, sine = cosine * squared + _COSINE[term], sine * squared + _SINE[term]
    return sign * cosine, sign * rest * sine
