"""Annex 3 of BO.1293-2: the protection mask between two digital carriers.

The interfering power is the integral of the product of two raised cosines, the receiver's filter
and the interferer's spectrum, which is taken here in closed form.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.base.decibels import from_db, to_db
from mcsim.base.errors import StudyError
from mcsim.base.ranges import one_within, within

# From Appendix 1: the levels of the two spectral side lobes, and their attenuation by the filter
# after the amplifier.
DEFAULTS_DB = {"downlink": ((-18.0, -30.0), 12.0), "uplink": ((-29.0, -39.5), 0.0)}


class Edges(NamedTuple):
    """The edges of two raised-cosine spectra, in MHz from each one's centre: Annex 3's A to D.

    The wanted spectrum is flat out to `a` and reaches zero at `b`. The interferer's is flat out to
    `c` and reaches zero at `d`.
    """

    a: float
    b: float
    c: float
    d: float

    @classmethod
    def of(cls, wanted: tuple[float, float], interferer: tuple[float, float]) -> "Edges":
        """Return the edges, given each carrier's symbol rate in Mbaud and its roll-off."""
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
    """Return the relative interference I(df) in dB at each offset, by Annex 3 of BO.1293-2.

    It is the interfering power over the wanted power after the receiver's filter, for two carriers
    that arrive with equal power. It is -inf where the interferer's second side lobe no longer
    overlaps the wanted carrier. The result has the shape of `offset_mhz`.

    `sidelobes_db` holds the levels of the interferer's two spectral side lobes relative to its main
    lobe, and `filter_db` attenuates both. Their defaults are those of Appendix 1 for a downlink. An
    argument that is out of range raises `StudyError`.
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
    """Return a carrier's symbol rate and roll-off, checked. Errors call the carrier `whose`."""
    rate = one_within(f"{whose}_mbaud", mbaud, 1e-6, 1e6)
    return rate, one_within(f"{whose}_roll_off", roll_off, 0, 1)


@compiled
def _lobes(offsets: Floats, edges: Edges, gains: Floats) -> Floats:
    """Return the linear power received from the main lobe and two side lobes, at each offset.

    The offsets are in MHz and not negative. `gains` holds the three lobes' linear levels. Each side
    lobe is a copy of the main lobe, one symbol rate nearer to the wanted carrier than the last.
    """
    power = np.zeros(len(offsets))
    for i in range(len(offsets)):
        for lobe in range(3):
            c1, c2, c3, c4, c5 = terms(offsets[i] - lobe * (edges.c + edges.d), edges)
            # Where the spectra barely touch, the terms cancel to rounding error.
            power[i] += gains[lobe] * max(c1 + c2 + c3 + c4 + c5, 0.0)
    return power


@compiled
def limits(df: float, edges: Edges) -> tuple[tuple[float, float], ...]:
    """Return the limits of integration (L, U) numbered 1, 2, 4, 6 and 8 in Annex 3, section 3.1.

    `df` is the offset in MHz. For -df the last four pairs are those numbered 3, 5, 7 and 9. A range
    whose U is not above its L is empty.
    """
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
    """Return Annex 3's C1 to C5, whose sum is the power received from a lobe offset by `df` MHz.

    C1 integrates the constant parts of the two spectra, C2 the cosine in the interferer's roll-off,
    and C3 the cosine in the wanted carrier's. C4 and C5 integrate the product of the cosines, where
    the two roll-offs slope the same way and opposite ways.
    """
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
    """Return the phase of a roll-off's cosine, from 0 at `start` to pi at `end` and held beyond."""
    return math.pi * min(max((frequency - start) / (end - start), 0.0), 1.0)


@compiled
def _mean_cosine(first: float, last: float) -> float:
    """Return the mean of the cosine between two angles in radians.

    It is written as a product, because a difference of sines would lose every digit where the
    angles nearly match.
    """
    half = (last - first) / 2
    return math.cos(first + half) * (math.sin(half) / half if half else 1.0)
