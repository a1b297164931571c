"""The two kinds of limit that every criterion comes down to, and that both methods can judge."""

from dataclasses import dataclass

from mcsim.probability.distribution import Distribution

Part = tuple[tuple[str, int], ...]
"""Some of the interference: names of sources, each with how many of its copies count."""


@dataclass(frozen=True)
class LevelLimit:
    """P(I/N > level_db) <= fraction, for a part of the interference in clear sky."""

    level_db: float
    fraction: float
    part: Part


@dataclass(frozen=True)
class OutageLimit:
    """P(x + y >= level_db) <= fraction, for fade x and degradation y.

    With `is_added`, time in which the fade alone reaches the level does not count.
    """

    level_db: float
    fraction: float
    is_added: bool

    def total_fraction(self, fade: Distribution) -> float:
        """The limit on P(x + y >= level_db), the fade's own share included."""
        return self.fraction + (float(fade.at_least(self.level_db)) if self.is_added else 0.0)


Limit = LevelLimit | OutageLimit
