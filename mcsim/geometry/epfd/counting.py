"""Which satellites count towards the epfd, by D5.1.4.1 of S.1503, and their sum."""

import math

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.compiled import compiled, inlined
from mcsim.geometry.epfd.abreast import summed_abreast
from mcsim.geometry.epfd.dishes import Pointed
from mcsim.geometry.epfd.source import Heard
from mcsim.orbits.fleet import View
from mcsim.orbits.sky import Sky

# From this many dishes it is quicker to take them side by side, if few satellites serve.
_WORTH_LANES, _MOST_RANKED = 2, 32


def epfds(pointed: Pointed, view: View, count: int) -> Floats:
    """Return `[dish, moment]`: the epfd in W/m^2 in 1 MHz, for a view of `count` moments."""
    listener, found = pointed.listener, np.zeros((len(pointed.dishes), count))
    for rows, sky in view(listener.site):
        heard = listener.hear_near(sky, pointed.boresight, pointed.reach)
        found[:, rows] = summed(pointed, heard)
    return found


def summed(pointed: Pointed, heard: Heard) -> Floats:
    """Return `[dish, snapshot]`: the power sum of the satellites that count.

    Those are the strongest that may serve, up to the number of co-frequency satellites and no two
    closer than the least angle, and every other that is in the dish's beam.
    """
    rules = pointed.listener.rules
    is_plain = rules.co_frequency == 1 or not rules.min_angle_deg
    if len(pointed.dishes) >= _WORTH_LANES and rules.co_frequency <= _MOST_RANKED and is_plain:
        offsets = pointed.offsets(heard.sky)
        found = [
            summed_abreast(lanes, offsets, heard, rules.co_frequency) for lanes in pointed.lanes
        ]
        return np.hstack(found).T[: len(pointed.dishes)]
    return _one_by_one(pointed, heard, *pointed.each(heard))


def counted(pointed: Pointed, heard: Heard) -> Floats:
    """Return each satellite's epfd at the first dish, which is 0 if it does not count."""
    epfd, counts = pointed.each(heard)
    _one_by_one(pointed, heard, epfd, counts)
    return np.asarray(epfd[0] * counts[0])


def _one_by_one(pointed: Pointed, heard: Heard, epfd: Floats, is_in: Flags) -> Floats:
    """Return `summed` dish by dish, and add the satellites that serve to `is_in`."""
    rules = pointed.listener.rules
    # Above 1 no two satellites are too close, even if rounding makes their cosine more than 1.
    closest = math.cos(math.radians(rules.min_angle_deg)) if rules.min_angle_deg else 2.0
    return _summed(heard.sky, epfd, is_in, heard.is_eligible, rules.co_frequency, closest)


@compiled
def _summed(
    sky: Sky, epfd: Floats, is_in: Flags, is_eligible: Flags, serving: int, closest: float
) -> Floats:
    start = sky.start
    found, offers = np.zeros((len(epfd), len(start) - 1)), np.empty(len(is_eligible))
    for dish in range(len(epfd)):
        own, flags = epfd[dish], is_in[dish]
        for i in range(len(offers)):
            offers[i] = own[i] if is_eligible[i] else 0.0
        for row in range(len(start) - 1):
            first, end, total = np.uint64(start[row]), np.uint64(start[row + 1]), 0.0
            for i in range(first, end):
                total += own[i] * flags[i]
            for pick in range(serving):
                best, most = _strongest(offers, first, end)
                if not most:
                    break
                total += 0.0 if flags[best] else most
                offers[best], flags[best] = 0.0, True
                if closest <= 1 and pick + 1 < serving:
                    _drop_neighbours(sky, offers, first, end, best, closest)
            found[dish, row] = total
    return found


@inlined
def _strongest(offers: Floats, first: np.uint64, end: np.uint64) -> tuple[np.uint64, float]:
    best, most = first, 0.0
    for i in range(first, end):
        best = np.uint64(i) if offers[i] > most else best
        most = offers[i] if offers[i] > most else most
    return best, most


@inlined
def _drop_neighbours(
    sky: Sky, offers: Floats, first: np.uint64, end: np.uint64, pick: np.uint64, closest: float
) -> None:
    """Withdraw the offers of the satellites whose angle from `pick` has a cosine over `closest`."""
    _, _, x, y, z, _, _ = sky
    for i in range(first, end):
        if x[i] * x[pick] + y[i] * y[pick] + z[i] * z[pick] > closest:
            offers[i] = 0.0
