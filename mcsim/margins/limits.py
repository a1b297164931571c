"""The kinds of limit that every criterion comes down to."""

from dataclasses import dataclass, field
from itertools import pairwise

from mcsim.margins.comparison import I_OVER_N, OF_TIME, Comparison, Terms
from mcsim.probability.law import Piecewise
from mcsim.probability.stretch import Stretch

# The least that `OutageLimit.room_db` gives for a mode. If the clear sky sat exactly on the mode, a
# fade as small as a rounding error would otherwise seem to matter.
_LEAST_ROOM_DB = 0.1

Part = tuple[tuple[str, int], ...]
"""A part of the interference: names of interferers, each with how many of its copies count."""


@dataclass(frozen=True)
class LevelLimit:
    """P(I/N > level_db) <= fraction, for a part of the interference in clear sky.

    If the limit is a point of a curve, such as a mask, it also covers `stretch`: the segment of the
    curve that leads to it from the next commoner point.
    """

    level_db: float
    fraction: float
    part: Part
    # How the criterion states its levels, which need not be as an I/N.
    terms: Terms = field(default=I_OVER_N, compare=False)
    stretch: Stretch | None = None
    # What the criterion's note says of this limit, if it is the one that binds.
    remark: str = field(default="", compare=False)


@dataclass(frozen=True)
class OutageLimit:
    """P(x + y >= level_db) <= fraction, where the fade costs x dB of C/N and interference y dB.

    With `is_added`, time in which the fade alone reaches the level does not count.

    A limit on the loss of throughput takes this form too, because mean throughput is proportional
    to the chance that C/N meets a threshold drawn at random from the modem's curve. `spread` is the
    law of that threshold in dB above the lowest mode's, and is added to x. `fraction` is then a
    share of the throughput that the fade leaves. A mode works at exactly its own C/N, so a sum that
    only equals the level is no outage there.
    """

    level_db: float
    fraction: float
    is_added: bool
    spread: Piecewise | None = None
    # How the criterion states its percentage, if not as the plain time out or throughput lost.
    terms: Terms | None = field(default=None, compare=False)

    @property
    def own_terms(self) -> Terms:
        """The name and the unit of what the limit bounds."""
        if self.spread:
            return Terms("loss of mean throughput", "%")
        return self.terms or Terms("added " * self.is_added + "unavailability", OF_TIME)

    @property
    def room_db(self) -> float:
        """The degradation in dB at which the limit starts to count a loss.

        This is `level_db`, or for throughput the height of the clear-sky C/N above the best mode
        that works there.
        """
        # A mode is a step of the modem's curve, so its level is in two rows. The best comes first.
        levels_db = self.spread.levels if self.spread else ()
        modes_db = [one for one, other in pairwise(levels_db) if one == other <= self.level_db]
        return max(self.level_db - modes_db[0], _LEAST_ROOM_DB) if modes_db else self.level_db


@dataclass(frozen=True)
class EventLimit:
    """Clear-sky I/N may rise through `level_db` at most once in `days`, on average."""

    level_db: float
    days: float


@dataclass(frozen=True)
class FixedLimit:
    """A margin that the criterion has worked out itself, so that neither method need judge it.

    `finding` is the remark that goes with the margin in the result.
    """

    margin_db: float
    finding: str = ""
    # The lowest and the highest that the true margin can be, if `margin_db` is not exact.
    bounds_db: tuple[float, float] | None = None
    comparison: Comparison = field(default=Comparison(), compare=False)
    # Each interferer's fraction of the power that sets the margin, if power sets it.
    shares: tuple[tuple[str, float], ...] = ()


# The limits on a fraction of the time, which both methods judge.
TimeLimit = LevelLimit | OutageLimit
Limit = TimeLimit | EventLimit | FixedLimit
