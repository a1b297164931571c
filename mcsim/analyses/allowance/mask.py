"""What a methodology derives."""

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
# No level in dB is I = 0; the first stands for it, and up to the second the mask is all but flat.
_FAINTEST_DB, _FLAT_BELOW_DB = -60.0, -30.0


@dataclass(frozen=True)
class _SteppedStretch(Stretch):
    """A stretch on which the time falls linearly with the degradation that I causes.

    Its levels are those of I plus the linear I/N `added`.
    """

    added: float

    def level_db(self, fractions: Floats) -> Floats:
        ends = [self.rare.fraction, self.common.fraction]
        losses_db = to_db(1 + from_db([self.rare.level_db, self.common.level_db]) - self.added)
        return to_db(from_db(np.interp(fractions, ends, losses_db)) - 1 + self.added)


@dataclass(frozen=True, eq=False)
class LinkMask:
    """I'/N may reach `total[k]` for `fractions[k]` of the time. I is I' less `long_term`.

    In a stepped mask the time falls linearly with the degradation between the points. With a
    ceiling, nothing is allowed above the last.
    """

    link: str
    total: Floats
    fractions: Floats
    long_term: float
    is_stepped: bool = False
    has_ceiling: bool = False

    def limits(self, *, with_long_term: bool) -> tuple[Floats, Floats]:
        """Levels of I' or of I in dB, and the time that each may be exceeded.

        A stepped mask gets points between its own, at which a result lists margins.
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
        """What joins the points of `limits`; None where nothing is limited between them."""
        added = self.long_term if with_long_term else 0.0
        return partial(_SteppedStretch, added=added) if self.is_stepped else None


@dataclass(frozen=True, eq=False)
class Promise:
    """That `networks` interferers like `each` add the outage `added[name]`, within `limits`."""

    each: Stepped
    fade: Fading
    limits: dict[str, OutageLimit]
    added: dict[str, float]

    def case(self, networks: int) -> Case:
        whole, laws = (("network", networks),), {"network": Mapped(self.each, i_over_n_for_db)}
        criteria: dict[str, list[Limit]] = {name: [limit] for name, limit in self.limits.items()}
        return Case(whole, OneHop([self.fade], whole), criteria, dict(laws))


@dataclass(frozen=True, eq=False)
class Derived:
    """Masks for each of `networks` networks, or for the aggregate where that is None."""

    masks: list[LinkMask]
    networks: int | None = None
    promise: Promise | None = None
    exponents: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
