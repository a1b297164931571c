"""The masks that a methodology derives, and the claim about them that a simulation verifies."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.margins.case import Case
from mcsim.margins.limits import Limit, OutageLimit
from mcsim.margins.one_hop import OneHop
from mcsim.probability.law import Mapped, Stepped
from mcsim.probability.stretch import Point, Stretch
from mcsim.radio.fades.fading import Fading

_FINE_STEP_DB = 0.25
# I = 0 has no level in dB, so an I/N of -60 dB stands for it. Below -30 dB a mask is almost flat,
# and needs no points in between.
_FAINTEST_DB, _FLAT_BELOW_DB = -60.0, -30.0


@dataclass(frozen=True)
class _SteppedStretch(Stretch):
    """The part of a stepped mask between two of its points.

    Along it, the time exceeded falls linearly with the degradation 10 log(1 + I/N). Its levels are
    10 log(I/N + `added`), where `added` is the long-term share as a linear I/N, or 0.
    """

    added: float

    def level_db(self, fractions: Floats) -> Floats:
        """Return the level in dB that may be exceeded for each fraction between the two ends."""
        ends = [self.rare.fraction, self.common.fraction]
        losses_db = to_db(1 + from_db([self.rare.level_db, self.common.level_db]) - self.added)
        return to_db(from_db(np.interp(fractions, ends, losses_db)) - 1 + self.added)


@dataclass(frozen=True, eq=False)
class LinkMask:
    """The mask for one link or hop: I'/N may reach `total[k]` for `fractions[k]` of the time.

    `total` and `long_term` are linear ratios to the noise, and the short-term I/N is `total` less
    `long_term`. `link` is the mask's label in the result. If the mask `is_stepped`, it also holds
    between its points, where the time falls linearly with the degradation 10 log(1 + I/N). If it
    `has_ceiling`, nothing is allowed above its last point.
    """

    link: str
    total: Floats
    fractions: Floats
    long_term: float
    is_stepped: bool = False
    has_ceiling: bool = False

    def limits(self, *, with_long_term: bool) -> tuple[Floats, Floats]:
        """Return the mask's levels in dB, and the fraction of time for which each may be exceeded.

        The levels are of I'/N if `with_long_term`, and otherwise of I/N. A stepped mask gets
        further points 0.25 dB apart, at which a result lists margins, and gives I = 0 as -60 dB. A
        ceiling repeats the last level with a fraction of 0.
        """
        added = self.long_term if with_long_term else 0.0
        if not self.is_stepped:
            return to_db(self.total - (self.long_term - added)), self.fractions
        short_term = self.total - self.long_term
        levels_db = np.maximum(to_db(np.maximum(short_term, 0) + added), _FAINTEST_DB)
        between_db = np.arange(max(levels_db[0], _FLAT_BELOW_DB), levels_db[-1], _FINE_STEP_DB)
        is_apart = np.abs(between_db[:, None] - levels_db).min(axis=1) > _FINE_STEP_DB / 100
        levels_db = np.sort(np.append(levels_db, between_db[is_apart]))
        losses_db = to_db(1 + from_db(levels_db) - added)
        fractions = np.interp(losses_db.round(12), to_db(1 + short_term).round(12), self.fractions)
        if self.has_ceiling:
            return np.append(levels_db, levels_db[-1]), np.append(fractions, 0)
        return levels_db, fractions

    def stretches(self, *, with_long_term: bool) -> Callable[[Point, Point], Stretch] | None:
        """Return a function that makes the curve between two neighbouring points of `limits`.

        The result is None if the mask is not stepped, and so limits nothing between its points.
        """
        added = self.long_term if with_long_term else 0.0
        return partial(_SteppedStretch, added=added) if self.is_stepped else None


@dataclass(frozen=True, eq=False)
class Promise:
    """A methodology's claim about the outage that its networks add, for a simulation to verify.

    `each` is the distribution of one network's degradation in dB when it lies on the mask. With the
    link under `fade`, the networks together add the outage `added[name]` at each objective, as a
    fraction of the time, and `limits[name]` holds the most that they may add.
    """

    each: Stepped
    fade: Fading
    limits: dict[str, OutageLimit]
    added: dict[str, float]

    def case(self, networks: int) -> Case:
        """Return the case to judge, in which that many independent networks lie on the mask."""
        whole, laws = (("network", networks),), {"network": Mapped(self.each, i_over_n_for_db)}
        criteria: dict[str, list[Limit]] = {name: [limit] for name, limit in self.limits.items()}
        return Case(whole, OneHop([self.fade], whole), criteria, dict(laws))


@dataclass(frozen=True, eq=False)
class Derived:
    """What a methodology derives: one mask for the link, or the uplink's and then the downlink's.

    In Methodologies A and B the mask is for each of `networks` equal networks, and comes with a
    `promise`. In Methodology C both are None, the masks are for the aggregate interference, and
    `exponents` has the exponent c of each objective, in the order of the masks' points.
    """

    masks: list[LinkMask]
    networks: int | None = None
    promise: Promise | None = None
    exponents: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
