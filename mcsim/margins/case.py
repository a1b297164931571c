"""A study reduced to what both methods work from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

from mcsim.engine.memo import digest
from mcsim.geometry.focus import SAMPLES_FOR_A_CAUSE, samples_to_cover
from mcsim.geometry.scene import Scene
from mcsim.margins.channel import Channel
from mcsim.margins.limits import LevelLimit, Limit, OutageLimit, Part, TimeLimit
from mcsim.probability.law import Law


@dataclass(frozen=True)
class Case:
    """`whole` lists every interferer: a law of I/N in dB, or an emitter of a scene.

    Laws and scenes are independent of each other. Only the first scene's victim may track.
    Cases with one `key`, if any, differ in their scenes' levels alone.
    """

    whole: Part
    channel: Channel
    criteria: dict[str, list[Limit]]
    laws: dict[str, Law]
    scenes: list[Scene] = field(default_factory=list)
    key: str = ""
    # All the interference is this much stronger than the laws and scenes say.
    rise_db: float = 0.0
    # Whether the simulation dwells on rare events, and weights them back.
    is_weighted: bool = True
    # What the summed powers stand for: the stem of their curve's variables, and its label.
    quantity: tuple[str, str] = ("i_over_n", "I/N")

    @cached_property
    def samples_to_cover(self) -> float:
        """As for a scene. The copies of the laws thin each other's tails."""
        copies = sum(count for name, count in self.whole if name in self.laws)
        return max([SAMPLES_FOR_A_CAUSE * copies / 4, *map(samples_to_cover, self.scenes)])

    def certain_outage(self, limit: Limit) -> float | None:
        """A stratum of the fade whose outcome is known, so that no draws need measure it."""
        is_whole = isinstance(limit, OutageLimit) and not limit.is_added and self.is_weighted
        return self.channel.certain_outage(cast(OutageLimit, limit)) if is_whole else None

    def lowered(self) -> "Case":
        """The same, with its power in `rise_db`: the work on it then serves any other power."""
        references = [each.reference_db for each in self.scenes if each.reference_db is not None]
        rise_db = references[0] if references and not self.laws else 0.0
        scenes = [scene.lowered(rise_db) for scene in self.scenes]
        key = self.key and digest(self.key, *(f"{each.key}{each.levels_db}" for each in scenes))
        return replace(self, scenes=scenes, key=key, rise_db=rise_db)

    @cached_property
    def limits(self) -> list[TimeLimit]:
        """Every limit on time, once."""
        found = (each for limits in self.criteria.values() for each in limits)
        return list(dict.fromkeys(each for each in found if isinstance(each, TimeLimit)))

    @cached_property
    def parts(self) -> list[Part]:
        """The whole, then each other part of the interference that something looks at."""
        return list(
            dict.fromkeys([self.whole, *self.channel.parts, *map(self.part_of, self.limits)])
        )

    def least(self, margins_db: Mapping[TimeLimit, float]) -> dict[str, float]:
        """Each criterion's margin, from those of its limits on time; infinite if it has none."""
        return {
            name: min((margins_db[k] for k in own if isinstance(k, TimeLimit)), default=math.inf)
            for name, own in self.criteria.items()
        }

    def part_of(self, limit: Limit) -> Part:
        return limit.part if isinstance(limit, LevelLimit) else self.whole

    def groups(self, scene: Scene) -> list[tuple[str, ...]]:
        """The sums of a scene's emitters that the parts need, with all of them first."""
        return list(dict.fromkeys(group_of(part, scene) for part in self.parts))

    def label(self, part: Part) -> str:
        copies = dict(self.whole)
        if part == self.whole:
            return "all"
        return " + ".join(name if count == copies[name] else f"one {name}" for name, count in part)


def group_of(part: Part, scene: Scene) -> tuple[str, ...]:
    return tuple(name for name, _ in part if name in scene.emitters)
