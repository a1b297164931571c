"""Work out one criterion's reason from the moments at which it binds."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import to_db
from mcsim.margins.case import Case
from mcsim.margins.reasons.binding import Binding, Near, near, weighted
from mcsim.margins.reasons.candidates import Candidates
from mcsim.margins.reasons.sight import SkyView, path_lines, sky_view, strongest
from mcsim.margins.reasons.splits import Splits, splits_of
from mcsim.margins.reasons.traced import Traced, spaced

# A moment is in rain if the rain's attenuation is more than this.
_RAIN_DB = 0.5
# A network with less of the power than this is not traced.
_NEGLIGIBLE = 1e-4
# In choosing the typical moment, being 1 dB off the level is as bad as this many wrong traits.
_TRAITS_PER_DB = 4.0


@dataclass(frozen=True)
class Reason:
    """Why a criterion has its margin. Fractions are of all the power that counts where it binds.

    The errors are the widest half-width of a 95 % interval among the shares, and among the splits.
    `event` and `sky` are about `culprit`, which is the interferer with the greatest share. The
    event's lines `part_db`, `total_db` and `faded_db` are the I/N of its one path, of all the
    interferers in clear sky, and of them all in the fade. They leave out the case's `rise_db`.
    """

    shares: dict[str, float] = field(default_factory=dict)
    error: float = math.nan
    splits: Splits = field(default_factory=dict)
    split_error: float = math.nan
    culprit: str = ""
    event: dict[str, float] = field(default_factory=dict)
    sky: SkyView | None = None

    def exact(self) -> "Reason":
        """Return this reason with no errors, for a limit that is judged at its one moment."""
        return replace(self, error=0.0, split_error=0.0)


class _Followed(NamedTuple):
    """A network's paths, with the moment of theirs that each picked entry is, and their weights."""

    traced: Traced
    moment_of: Ints
    weights: Floats
    level_db: float


def reason_at(case: Case, candidates: Candidates, binding: Binding, seed: int, most: int) -> Reason:
    """Return the reason at a binding level, which is empty if no candidate comes near it.

    The paths are followed at no more than `most` moments.
    """
    if (found := near(case, candidates, binding, seed)) is None:
        return Reason()
    names, means = [name for name, _ in binding.part], weighted(found.shares, found.weights)
    shares, lead = dict(zip(names, means.tolist(), strict=True)), int(np.argmax(means.round(8)))
    entries, counts = np.unique(spaced(found.weights, most), return_counts=True)
    picked = found.only(entries)._replace(weights=counts / most)
    followed, splits = _follow(case, candidates, picked, shares), Splits()
    for name, (traced, _, weights, _) in followed.items():
        for way, more in splits_of(name, traced, weights).items():
            summed = splits.setdefault(way, {})
            summed |= {label: summed.get(label, 0.0) + share for label, share in more.items()}
    # The picks are a sample of the moments near the level, so the two errors add.
    count = 1 / (1 / found.effective_count + 1 / picked.effective_count)
    errors = [_error(share, count) for own in splits.values() for share in own.values()]
    traits = [picked.shares[lead]]
    if binding.outage:
        is_wet = (found.rain_db > _RAIN_DB).astype(float)
        wet = min(float(weighted(is_wet, found.weights)), 1.0)
        splits["weather"] = {"rain": wet, "clear sky": 1 - wet}
        traits.append(is_wet[entries])
        errors.append(_error(wet, found.effective_count))
    error = max(_error_of_mean(each, found) for each in found.shares) if len(names) > 1 else 0.0
    own = followed.get(names[lead])
    event = _event(picked, lead, traits, own)
    sky = sky_view(own.traced, own.weights) if own else None
    return Reason(shares, error, splits, max(errors, default=math.nan), names[lead], event, sky)


def _error_of_mean(fractions: Floats, moments: Near) -> float:
    """Return the half-width of a 95 % interval of the mean of each moment's fraction.

    A bend in a distribution biases the mean in proportion to the window's width. Twice the change
    on halving that width, beyond what chance explains, is added for it.
    """

    def estimate(weights: Floats) -> tuple[float, float]:
        mean = float(weighted(fractions, weights))
        return mean, float(np.sum(np.bincount(moments.sample, (fractions - mean) * weights) ** 2))

    (mean, variance), bias = estimate(moments.weights), 0.0
    inner = moments.weights * (moments.apart_db <= moments.apart_db.max() / 2)
    if inner.any():
        inner_mean, inner_variance = estimate(inner / inner.sum())
        by_chance = 1.96**2 * abs(inner_variance - variance)
        bias = 2 * math.sqrt(max((inner_mean - mean) ** 2 - by_chance, 0))
    return min(max(1.96 * math.sqrt(variance) + bias, _error(0.0, moments.effective_count)), 1.0)


def _error(share: float, count: float) -> float:
    """Return the most that the 95 % half-width of a share can be, from so many moments.

    A cause that none of them shows may still have about 3 / `count` of the power.
    """
    return min(max(1.96 * math.sqrt(abs(share * (1 - share)) / count), 3 / count), 1.0)


def _follow(
    case: Case, candidates: Candidates, picked: Near, shares: dict[str, float]
) -> dict[str, _Followed]:
    """Trace each network at the picked moments. Its paths' weights sum to its share."""
    found, of_moments = {}, dict(zip(shares, picked.shares, strict=True))
    for scene, replay, rows in zip(case.scenes, candidates.replays, picked.rows, strict=True):
        names = [name for name in scene.emitters if shares.get(name, 0) > _NEGLIGIBLE]
        if not (replay and names):
            continue
        distinct, moment_of = np.unique(rows, return_inverse=True)
        moments, target = replay(distinct)
        for name in names:
            traced = Traced.of(scene.emitters[name], moments, target)
            each = np.bincount(moment_of, picked.weights * of_moments[name])
            weights = each[traced.paths.moment] * traced.fractions
            if weights.any():
                weights *= shares[name] / weights.sum()
                found[name] = _Followed(traced, moment_of, weights, scene.levels_db[name])
    return found


def _event(
    picked: Near, lead: int, traits: list[Floats], own: _Followed | None
) -> dict[str, float]:
    """Return the lines of the moment that is nearest to the level and to each trait's mean."""
    is_heard = picked.shares[lead] > 0
    if own:
        traced, moment_of = own.traced, own.moment_of
        lobes = traced.is_from_main_beam, traced.is_into_main_beam
        traits = [
            *traits,
            *(traced.by_moment(traced.fractions * each)[moment_of] for each in lobes),
        ]
        is_heard &= np.isin(moment_of, traced.paths.moment)
    # The means are over the lead's power. One of many that take turns is quiet in most moments.
    weights = picked.weights * picked.shares[lead]
    unlike = sum(np.abs(each * weights.sum() - weighted(each, weights)) for each in traits)
    unlike /= weights.sum() or 1.0
    entry = np.argmin(np.where(is_heard, unlike + _TRAITS_PER_DB * picked.apart_db, math.inf))
    lines = {
        "part_db": to_db(picked.clear[lead, entry]),
        "total_db": to_db(picked.clear[:, entry].sum()),
        "faded_db": to_db(picked.faded[entry]),
        "fade_db": picked.fade_db[entry],
    }
    found = {name: float(value) for name, value in lines.items()}
    if own:
        index = strongest(own.traced, own.moment_of[entry])
        found["part_db"] = float(to_db(own.traced.paths.power[index])) + own.level_db
        found |= path_lines(own.traced, index)
    return found
