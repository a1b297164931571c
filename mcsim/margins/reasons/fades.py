"""Give each moment a fade, so that some of the pairs just take the link out."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import to_db
from mcsim.engine.chunks import Chunk
from mcsim.geometry.aim import Tracker
from mcsim.geometry.scene import Seen
from mcsim.margins.case import Case
from mcsim.margins.channel import Faded
from mcsim.margins.draws import fade_tilt, overdrives
from mcsim.margins.limits import OutageLimit
from mcsim.probability.strata import Strata

_FADES = 2**13
# A pair binds within one of these widths in dB, which narrow while this many moments are left.
_WIDTHS_DB, _ENOUGH = (0.8, 0.4, 0.2, 0.1, 0.05), 100


class Met(NamedTuple):
    """Moments with their fades. `counted[interferer]` is the linear I/N in the fade.

    `above_db` is how far each moment is beyond the binding level, and `weights` are those of the
    fades. `fade_db` is the loss of C/N, and `rain_db` the attenuation by rain.
    """

    counted: Floats
    above_db: Floats
    weights: Floats | float
    fade_db: Floats
    rain_db: Floats


def can_match(case: Case) -> bool:
    """Return whether a fade does the same to any moment, so that any two can be paired.

    It does not if the fade follows a tracked satellite, or if both hops have interferers.
    """
    is_tracked = any(isinstance(scene.aim, Tracker) for scene in case.scenes)
    return not is_tracked and sum(map(bool, case.channel.parts)) == 1


def meet_fades(
    case: Case, limit: OutageLimit, level_db: float, clear: Floats, seen: Seen, chunk: Chunk
) -> Met:
    """Draw a fade for each moment `seen`, given `clear[interferer]`, its linear I/N in clear sky.

    The limit binds where the I/N is `level_db` above what takes the link out. If `can_match`, each
    moment gets one of the fades with which it binds, and the chance of all those as its weight.
    """
    if not can_match(case):
        return _drawn(case, limit, level_db, clear, seen.states, chunk)
    unit = np.full((len(clear), _FADES), 1 / len(clear))
    fades = _drawn(case, limit, level_db, unit, np.zeros(_FADES, np.int64), chunk)
    # Each fade binds with one I/N, so in their order a moment's partners are side by side.
    order = np.flatnonzero(np.isfinite(fades.above_db))
    order = order[np.argsort(-fades.above_db[order], kind="stable")]
    needed_db, own_db = -fades.above_db[order], to_db(clear.sum(axis=0))
    sums = np.append(0, np.cumsum(np.broadcast_to(fades.weights, _FADES)[order]))

    def partners(width_db: float) -> tuple[Floats, Floats, bool]:
        first, end = (sums[np.searchsorted(needed_db, own_db + k * width_db)] for k in (-1, 1))
        each = seen.weights * (end - first)
        return first, end, bool(each.sum() ** 2 > _ENOUGH * np.sum(each**2))

    # From the widest down, since a narrow window that misses a cause may still seem well sampled.
    first, end, is_enough = partners(_WIDTHS_DB[0])
    for width_db in _WIDTHS_DB[1:] if is_enough else ():
        if not (narrower := partners(width_db))[2]:
            break
        first, end, _ = narrower
    drawn = first + (end - first) * chunk.stream("partners").random(len(first))
    own = np.append(order, 0)[np.searchsorted(sums, drawn, "right") - 1]
    gains = fades.counted[:, own] * len(clear)
    above_db = own_db + np.where(end > first, fades.above_db[own], 0)
    return Met(clear * gains, above_db, end - first, fades.fade_db[own], fades.rain_db[own])


class _OneRun(NamedTuple):
    """Stratified numbers of any count, since each state of a victim draws for its own moments."""

    rng: np.random.Generator

    def random(self, size: int, /) -> Floats:
        return Strata(self.rng, max(size, 1)).random(size)


def _drawn(
    case: Case, limit: OutageLimit, level_db: float, clear: Floats, states: Ints, chunk: Chunk
) -> Met:
    """Return `meet_fades` with one fade drawn at random for each moment."""
    channel, tilt, counted = case.channel, fade_tilt(case, [limit]), np.zeros_like(clear)

    def numbers(name: str) -> _OneRun:
        return _OneRun(chunk.stream(name))

    # The faded I/N is linear in the hops' own, so the same fades are drawn once for each hop.
    for hop in channel.parts:
        powers = {part: np.full(len(states), float(part == hop)) for part in channel.parts}
        faded = channel.draw(numbers("fades"), tilt, powers, states, [limit])
        own = [each in hop for each in case.whole]
        counted[own] = clear[own] * faded.power
    faded = Faded(faded.fade_db, counted.sum(axis=0), faded.weights)
    above_db, weights = overdrives(case, limit, faded, to_db(faded.power), numbers("modes"))
    rain_db = channel.draw_rain(numbers("fades"), tilt, states, [limit])
    return Met(counted, above_db - level_db, weights, faded.fade_db, rain_db)
