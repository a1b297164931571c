"""What a methodology derives."""

from dataclasses import dataclass, field

import numpy as np

from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.margins.source import LawSource
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.probability.law import Mapped, Stepped
from mcsim.radio.fades.fading import Fading

_FINE_STEP_DB = 0.5


@dataclass(frozen=True, eq=False)
class LinkMask:
    """I'/N may reach `total[k]` for `fractions[k]` of the time. I is I' less `long_term`.

    In a stepped mask the time falls linearly with the degradation between the points.
    """

    link: str
    total: Floats
    fractions: Floats
    long_term: float
    is_stepped: bool = False

    def fine_points(self) -> tuple[Floats, Floats]:
        """With points between, so that interference cannot hide in the gaps of a stepped mask."""
        if not self.is_stepped:
            return self.total, self.fractions
        levels_db = to_db(self.total)
        between_db = np.arange(levels_db[0], levels_db[-1], _FINE_STEP_DB)
        is_apart = np.abs(between_db[:, None] - levels_db).min(axis=1) > _FINE_STEP_DB / 5
        total = np.sort(np.append(self.total, from_db(between_db[is_apart])))
        to_degradation = 1 - self.long_term
        return total, np.interp(
            to_db(total + to_degradation), to_db(self.total + to_degradation), self.fractions
        )


@dataclass(frozen=True, eq=False)
class Promise:
    """That `networks` interferers like `each` add the outage `added[name]`, within `limits`."""

    each: Stepped
    fade: Fading
    limits: dict[str, OutageLimit]
    added: dict[str, float]

    def case(self, networks: int) -> Case:
        source = LawSource(Mapped(self.each, i_over_n_for_db))
        criteria: dict[str, list[Limit]] = {name: [limit] for name, limit in self.limits.items()}
        return Case({"network": source}, (("network", networks),), self.fade, criteria)


@dataclass(frozen=True, eq=False)
class Derived:
    """Masks for each of `networks` networks, or for the aggregate where that is None."""

    masks: list[LinkMask]
    networks: int | None = None
    promise: Promise | None = None
    exponents: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
