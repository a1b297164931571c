"""The kinds of limit that every criterion comes down to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from mcsim.probability.law import Piecewise
from mcsim.probability.stretch import Stretch

# On a tie there is no room, and a fade of any rounding error would seem to matter.
_LEAST_ROOM_DB = 0.1

Part = tuple[tuple[str, int], ...]
"""Some of the interference: names of interferers, each with how many of its copies count."""


@dataclass(frozen=True)
class LevelLimit:
    """P(I/N > level_db) <= fraction, for a part of the interference in clear sky.

    A point of a curve also stands for the `stretch` that leads to it from the point before.
    """

    level_db: float
    fraction: float
    part: Part
    # The level as the criterion states it, where that is not an I/N.
    stated_as: str = field(default="", compare=False)
    stretch: Stretch | None = None
    # The same for any level on the stretch.
    state: Callable[[float], str] | None = field(default=None, compare=False)

    def in_words(self, level_db: float) -> str:
        """An I/N on this limit, in the criterion's own terms."""
        stated = self.state(level_db) if self.state else self.stated_as
        return stated or f"I/N = {level_db:.2f} dB"


@dataclass(frozen=True)
class OutageLimit:
    """P(x + y >= level_db) <= fraction, for fade x and degradation y.

    With `is_added`, time in which the fade alone reaches the level does not count.

    Throughput is the chance of surviving a threshold that is drawn from the modem's curve. So a
    limit on its loss has a `spread` that is added to x, and a fraction of the time that survives.
    A mode works from its own C/N up, so there a sum that only equals the level is no outage.
    """

    level_db: float
    fraction: float
    is_added: bool
    spread: Piecewise | None = None

    @property
    def room_db(self) -> float:
        """The level; or for throughput, how far the clear sky lies above its best mode."""
        # A mode is a step of the modem's curve, so its level stands in two rows. They fall.
        levels_db = self.spread.levels if self.spread else ()
        modes_db = [one for one, other in pairwise(levels_db) if one == other <= self.level_db]
        return max(self.level_db - modes_db[0], _LEAST_ROOM_DB) if modes_db else self.level_db


@dataclass(frozen=True)
class EventLimit:
    """Clear-sky I/N rises through `level_db` at most once in `days`."""

    level_db: float
    days: float


@dataclass(frozen=True)
class FixedLimit:
    """A margin that time plays no part in, so that there is nothing to simulate."""

    margin_db: float
    finding: str = ""
    # The lowest and the highest that it can truly be, if it is not exact.
    bounds_db: tuple[float, float] | None = None


TimeLimit = LevelLimit | OutageLimit
Limit = TimeLimit | EventLimit | FixedLimit
