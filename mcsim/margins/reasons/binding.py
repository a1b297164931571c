"""Pick out the moments at which a limit binds, and find whose power it is in each.

A margin is set by the moments that would just reach the limit if all the interference rose by that
margin. Stronger and weaker moments do not move it. An interferer's mean share of the power at those
moments is also the dB that the margin falls for each dB by which that interferer alone rises.
"""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import to_db
from mcsim.engine.chunks import Chunk
from mcsim.margins import pairing
from mcsim.margins.case import Case
from mcsim.margins.draws import Streams, sample_interference
from mcsim.margins.limits import OutageLimit, Part
from mcsim.margins.reasons.candidates import ROW, Candidates
from mcsim.margins.reasons.fades import Met, can_match, meet_fades

# The window round the binding level widens until it has this many effective moments, or this width.
_ENOUGH, _WIDEST_DB = 1000, 1.0
# A moment further than this from the binding level says too little about it.
_FURTHEST_DB = 2.0
_FADES_EACH, _MOST_FADES, _TIE_DB = 16, 2**17, 1e-5
# The window holds at most this many times the time beyond the binding level.
_MOST_TAILS = 3
_SAME_DB, _FEWEST_ON_A_STEP = 1e-12, 3
_NEWTON_STEPS, _MOST_TILT = 4, 1.0
# The streams of the simulation's own chunks have lower indices.
_CHUNK = 2**31


class Binding(NamedTuple):
    """Where a criterion binds, for the interferers in `part` as the case's scenes have them.

    That is where their I/N is `level_db`. With an `outage`, it is where their I/N is `level_db`
    above what would just take the link out in the fade of the moment.
    """

    part: Part
    level_db: float
    outage: OutageLimit | None = None


class Near(NamedTuple):
    """The moments near a binding level, with an entry or a column for each.

    `clear[interferer]` is the linear I/N in clear sky, and `shares[interferer]` the fraction of the
    power that counts. `faded` is the linear sum that counts, `fade_db` the loss of C/N, and
    `rain_db` the attenuation by rain. The last two are NaN for a limit on I/N.
    `rows[scene]` are those of the candidates. Moments with one `sample` share its geometry.
    """

    weights: Floats
    apart_db: Floats
    sample: Ints
    rows: Ints
    clear: Floats
    shares: Floats
    faded: Floats
    fade_db: Floats
    rain_db: Floats

    def only(self, entries: Ints) -> "Near":
        return Near._make(each[..., entries] for each in self)

    @property
    def effective_count(self) -> float:
        """How many independent moments of equal weight would tell as much."""
        return float(self.weights.sum() ** 2 / np.sum(np.bincount(self.sample, self.weights) ** 2))


def near(case: Case, candidates: Candidates, binding: Binding, seed: int) -> Near | None:
    """Return the moments near a binding level, with weights that sum to 1, or None for too few."""
    chunk, repeats = Chunk(seed, _CHUNK, 0), pairing.fewest_draws(case)
    if binding.outage and case.scenes and not can_match(case):
        repeats = max(repeats, min(_MOST_FADES // candidates.samples, _FADES_EACH))
    served, seen = candidates.joined(case, chunk, repeats)
    singles = [(each,) for each in binding.part]
    powers, weights = sample_interference(case, Streams(chunk), seen, repeats, singles)
    clear = np.array(list(powers.values()))
    if binding.outage:
        seen = seen._replace(weights=weights)
        met = meet_fades(case, binding.outage, binding.level_db, clear, seen, chunk)
    else:
        none = np.full(len(served), np.nan)
        met = Met(clear, to_db(clear.sum(axis=0)) - binding.level_db, 1.0, none, none)
    weights = weights * met.weights
    is_matched = bool(binding.outage) and can_match(case)
    chosen = np.flatnonzero(weights) if is_matched else _window(met.above_db, weights)
    if not len(chosen):
        return None
    if not is_matched:
        chosen = chosen[_step(np.abs(met.above_db[chosen]), served[chosen] // repeats)]
    rows = [seen.powers[ROW.format(index)][chosen] for index in range(len(case.scenes))]
    counted, weights = met.counted[:, chosen], weights[chosen] / weights[chosen].sum()
    return Near(
        weights if binding.outage else _centred(met.above_db[chosen], weights),
        np.abs(met.above_db[chosen]),
        served[chosen] // repeats,
        np.array(rows, np.int64).reshape(-1, len(chosen)),
        clear[:, chosen],
        counted / counted.sum(axis=0),
        counted.sum(axis=0),
        met.fade_db[chosen],
        met.rain_db[chosen],
    )


def weighted(values: Floats, weights: Floats) -> Floats:
    """Return `values @ weights` without BLAS, whose threads would spin for longer than it takes."""
    return np.asarray(np.einsum("...i,i->...", values, weights))


def _step(apart_db: Floats, samples: Ints) -> slice:
    """Return a window's first entries if they are a step of the distribution, or else all of it.

    A margin that lies on a step moves with that step alone, however near the other levels are.
    """
    tied = int(np.searchsorted(apart_db, apart_db[0] + _SAME_DB))
    is_step = apart_db[0] <= _TIE_DB and len(np.unique(samples[:tied])) >= _FEWEST_ON_A_STEP
    return slice(tied if is_step else None)


def _centred(above_db: Floats, weights: Floats) -> Floats:
    """Return the weights, tilted so that the moments' mean level is the binding one.

    Weaker moments are commoner than stronger ones, and would otherwise pull the shares their way.
    A steep tilt means that one cause's levels end within the window. It would then only move weight
    to the other causes, and is not applied.
    """
    offsets, tilt = above_db / np.abs(above_db).max(initial=_TIE_DB), 0.0
    for _ in range(_NEWTON_STEPS):
        tilted = weights * np.exp(tilt * offsets)
        tilted /= tilted.sum()
        mean = float(weighted(offsets, tilted))
        step = mean / max(float(weighted((offsets - mean) ** 2, tilted)), 1e-3)
        tilt = np.clip(tilt - step, -_MOST_TILT, _MOST_TILT)
    return np.asarray(tilted) if abs(tilt) < _MOST_TILT else weights


def _window(above_db: Floats, weights: Floats) -> Ints:
    """Return the entries nearest to 0 dB, nearest first.

    They hold little more time than lies on either side of that level, so that a rare level does not
    take in a common one just below it. Entries that tie with the last are all taken.
    """
    is_finite, apart_db = np.isfinite(above_db), np.abs(above_db)
    order = np.flatnonzero((apart_db <= _FURTHEST_DB) & (weights > 0))
    order = order[np.argsort(apart_db[order], kind="stable")]
    if not len(order):
        return order
    apart_db, sums = apart_db[order], np.cumsum(weights[order])
    most = min(weights[is_finite & (above_db > 0)].sum(), weights[above_db <= 0].sum())
    is_wanted = (apart_db <= _WIDEST_DB) & (sums <= _MOST_TAILS * most)
    is_wanted &= sums**2 <= _ENOUGH * np.cumsum(weights[order] ** 2)
    count = int(np.argmin(np.append(is_wanted, False)))
    return order[: np.searchsorted(apart_db, apart_db[max(count - 1, 0)] + _TIE_DB)]
