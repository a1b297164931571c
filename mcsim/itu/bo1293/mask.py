"""Annex 3: the integral of two raised cosines, in closed form."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.base.decibels import from_db, to_db
from mcsim.base.errors import StudyError
from mcsim.base.ranges import one_within, within

# Appendix 1: the two side lobes, and the filter after the amplifier.
DEFAULTS_DB = {"downlink": ((-18.0, -30.0), 12.0), "uplink": ((-29.0, -39.5), 0.0)}


class Edges(NamedTuple):
    """The text's A to D: where the wanted spectrum and the interferer's start to fall, and end."""

    a: float
    b: float
    c: float
    d: float

    @classmethod
    def of(cls, wanted: tuple[float, float], interferer: tuple[float, float]) -> "Edges":
        """From each one's symbol rate and roll-off."""
        pairs = (wanted, interferer)
        return cls(*(rate * (1 + side * fall) / 2 for rate, fall in pairs for side in (-1, 1)))


def mask_db(
    offset_mhz: ArrayLike,
    wanted_mbaud: float,
    wanted_roll_off: float,
    interferer_mbaud: float,
    interferer_roll_off: float,
    sidelobes_db: tuple[float, float] = DEFAULTS_DB["downlink"][0],
    filter_db: float = DEFAULTS_DB["downlink"][1],
) -> Floats:
    """I(df): what the receiver takes of an equal interferer; -inf beyond the second side lobe.

    The side lobes and the filter are by default those of Appendix 1 for a downlink.
    """
    wanted = _shape("wanted", wanted_mbaud, wanted_roll_off)
    interferer = _shape("interferer", interferer_mbaud, interferer_roll_off)
    if (levels_db := within("sidelobes_db", sidelobes_db, -300, 0)).shape != (2,):
        raise StudyError("must be two levels", ("sidelobes_db",))
    gains = np.append(1.0, from_db(levels_db - one_within("filter_db", filter_db, 0)))
    offsets = np.abs(within("offset_mhz", offset_mhz))
    power = _lobes(offsets.ravel(), Edges.of(wanted, interferer), gains).reshape(offsets.shape)
    return to_db(power / sum(terms(0.0, Edges.of(wanted, wanted))))


def _shape(whose: str, mbaud: float, roll_off: float) -> tuple[float, float]:
    rate = one_within(f"{whose}_mbaud", mbaud, 1e-6, 1e6)
    return rate, one_within(f"{whose}_roll_off", roll_off, 0, 1)


@compiled
def _lobes(offsets: Floats, edges: Edges, gains: Floats) -> Floats:
    power = np.zeros(len(offsets))
    for i in range(len(offsets)):
        for lobe in range(3):
            c1, c2, c3, c4, c5 = terms(offsets[i] - lobe * (edges.c + edges.d), edges)
            # Where the spectra barely touch, the terms cancel to rounding error.
            power[i] += gains[lobe] * max(c1 + c2 + c3 + c4 + c5, 0.0)
    return power


@compiled
def limits(df: float, edges: Edges) -> tuple[tuple[float, float], ...]:
    """Limits 1, 2, 4, 6 and 8 of section 3.1. With -df the last four are 3, 5, 7 and 9."""
    a, b, c, d = edges
    return (
        (max(-a, df - c), min(a, df + c)),
        (max(-a - df, c), min(a - df, d)),
        (max(a, df - c), min(b, df + c)),
        (max(a, df + c), min(b, df + d)),
        (max(-b, c - df), min(-a, d - df)),
    )


@compiled
def terms(df: float, edges: Edges) -> tuple[float, float, float, float, float]:
    """C1 to C5: the constant parts, each spectrum's cosine, and the products of the cosines."""
    a, b, c, d = edges
    low, high = limits(df, edges)[0]
    c1, c2, c3, c4, c5 = max(high - low, 0.0), 0.0, 0.0, 0.0, 0.0
    for shift in (df, -df):
        _, theirs, ours, alike, opposed = limits(shift, edges)
        if theirs[1] > theirs[0]:
            half = (theirs[1] - theirs[0]) / 2
            c1 += half
            c2 += half * _mean_cosine(_angle(theirs[0], c, d), _angle(theirs[1], c, d))
        if ours[1] > ours[0]:
            half = (ours[1] - ours[0]) / 2
            c1 += half
            c3 += half * _mean_cosine(_angle(ours[0], a, b), _angle(ours[1], a, b))
        for side in (1.0, -1.0):
            low, high = alike if side > 0 else opposed
            if high > low:
                own = _angle(side * low, a, b), _angle(side * high, a, b)
                other = _angle(low - side * shift, c, d), _angle(high - side * shift, c, d)
                quarter = (high - low) / 4
                both = _mean_cosine(own[0] + other[0], own[1] + other[1])
                both += _mean_cosine(own[0] - other[0], own[1] - other[1])
                c1 += quarter
                c2 += quarter * _mean_cosine(*other)
                c3 += quarter * _mean_cosine(*own)
                c4 += quarter * both / 2 * (side > 0)
                c5 += quarter * both / 2 * (side < 0)
    rate = c + d
    return c1 / rate, c2 / rate, c3 / rate, c4 / rate, c5 / rate


@compiled
def _angle(frequency: float, start: float, end: float) -> float:
    return math.pi * min(max((frequency - start) / (end - start), 0.0), 1.0)


@compiled
def _mean_cosine(first: float, last: float) -> float:
    """As a product: a difference of sines would lose every digit where two slopes nearly match."""
    half = (last - first) / 2
    return math.cos(first + half) * (math.sin(half) / half if half else 1.0)
