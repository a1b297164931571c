"""A study reduced to what both methods work from."""

from dataclasses import dataclass

from mcsim.analyses.margins.limits import LevelLimit, Limit, Part
from mcsim.analyses.margins.source import Source
from mcsim.radio.fades.fading import Fading


@dataclass(frozen=True)
class Case:
    """`whole` says how many independent copies of each source interfere."""

    sources: dict[str, Source]
    whole: Part
    fade: Fading
    criteria: dict[str, list[Limit]]

    @property
    def limits(self) -> list[Limit]:
        """Every limit, once."""
        return list(dict.fromkeys(limit for limits in self.criteria.values() for limit in limits))

    @property
    def parts(self) -> list[Part]:
        """The whole, then each other part of the interference that a limit looks at."""
        return list(dict.fromkeys([self.whole, *map(self.part_of, self.limits)]))

    def part_of(self, limit: Limit) -> Part:
        return limit.part if isinstance(limit, LevelLimit) else self.whole

    def label(self, part: Part) -> str:
        copies = dict(self.whole)
        if part == self.whole:
            return "all"
        return " + ".join(name if count == copies[name] else f"one {name}" for name, count in part)
