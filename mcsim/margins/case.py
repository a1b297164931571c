"""A study reduced to what both methods work from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

from mcsim.engine.memo import digest
from mcsim.geometry.causes import SAMPLES_FOR_A_CAUSE, samples_to_cover
from mcsim.geometry.scene import Scene
from mcsim.margins.channel import Channel
from mcsim.margins.limits import LevelLimit, Limit, OutageLimit, Part, TimeLimit
from mcsim.probability.law import Law


@dataclass(frozen=True)
class Case:
    """The interferers, the channel and the criteria of a study, in the form that both methods take.

    `whole` names every interferer, with its number of copies. Each is either in `laws`, as a law of
    I/N in dB, or an emitter of one of the `scenes`, whose I/N comes from geometry. Laws and scenes
    are independent of each other. Only in the first scene may the victim track satellites.
    `criteria` has each criterion's limits, by its name.

    Cases with the same `key` differ only in the power of their scenes, and so can share cached
    work. An empty key turns the cache off.
    """

    whole: Part
    channel: Channel
    criteria: dict[str, list[Limit]]
    laws: dict[str, Law]
    scenes: list[Scene] = field(default_factory=list)
    key: str = ""
    # All the interference is this much stronger than the laws and scenes say.
    rise_db: float = 0.0
    # Whether the simulation uses importance sampling.
    is_weighted: bool = True
    # Whether the result has the curves of I/N and of degradation.
    has_curves: bool = True
    # What the summed powers are: the prefix of their curve's variables in a result, and its label.
    quantity: tuple[str, str] = ("i_over_n", "I/N")
    # The samples needed to meet a rare cause of high I/N that the scenes do not know of.
    samples_for_unseen: float = 0.0
    # Where each criterion's limit is from, by its name, unless it is the study's own.
    sources: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def samples_to_cover(self) -> float:
        """How many samples importance sampling needs to meet every rare cause of high I/N.

        It grows with the copies of the laws, which divide the draws in the deep tail among them. It
        is infinite if a scene has a cause that the sampling does not seek.
        """
        of_laws = SAMPLES_FOR_A_CAUSE * self.law_copies / 4
        return max(of_laws, self.samples_for_unseen, *map(samples_to_cover, self.scenes))

    @property
    def law_copies(self) -> int:
        """How many interferers are drawn from laws, counting every copy."""
        return sum(copies for name, copies in self.whole if name in self.laws)

    @property
    def work_ns(self) -> float:
        """Roughly the nanoseconds that one snapshot of all the scenes takes."""
        return sum(scene.work_ns for scene in self.scenes)

    def certain_outage(self, limit: Limit) -> float | None:
        """Return the fraction of the time in which the fade alone takes the link out, if known.

        The simulation then takes this stratum from the fade's law, and need not estimate it. It is
        None except for a limit on total outage, under importance sampling, on a channel that can
        give it.
        """
        is_whole = isinstance(limit, OutageLimit) and not limit.is_added and self.is_weighted
        return self.channel.certain_outage(cast(OutageLimit, limit)) if is_whole else None

    def lowered(self) -> "Case":
        """Return an equivalent case with the scenes' common power moved into `rise_db`.

        Cases that differ only in that power then have the same key, and share their work. A case
        with laws keeps its power where it is.
        """
        references = [each.reference_db for each in self.scenes if each.reference_db is not None]
        rise_db = references[0] if references and not self.laws else 0.0
        scenes = [scene.lowered(rise_db) for scene in self.scenes]
        key = self.key and digest(self.key, *(f"{each.key}{each.levels_db}" for each in scenes))
        return replace(self, scenes=scenes, key=key, rise_db=rise_db)

    @cached_property
    def limits(self) -> list[TimeLimit]:
        """All the criteria's limits on a fraction of the time, without repeats."""
        found = (each for limits in self.criteria.values() for each in limits)
        return list(dict.fromkeys(each for each in found if isinstance(each, TimeLimit)))

    @cached_property
    def outages(self) -> list[OutageLimit]:
        """The limits on outage or throughput, which are those that depend on the fade."""
        return [limit for limit in self.limits if isinstance(limit, OutageLimit)]

    @cached_property
    def parts(self) -> list[Part]:
        """The whole interference, then each other part that the channel or a limit needs."""
        return list(
            dict.fromkeys([self.whole, *self.channel.parts, *map(self.part_of, self.limits)])
        )

    def least(self, margins_db: Mapping[TimeLimit, float]) -> dict[str, float]:
        """Return each criterion's margin: the least of its limits on time, or +inf with none."""
        return {
            name: min((margins_db[k] for k in own if isinstance(k, TimeLimit)), default=math.inf)
            for name, own in self.criteria.items()
        }

    def part_of(self, limit: Limit) -> Part:
        """Return the interferers that a limit applies to."""
        return limit.part if isinstance(limit, LevelLimit) else self.whole

    def groups(self, scene: Scene) -> list[tuple[str, ...]]:
        """Return the sets of a scene's emitters whose sums the parts need, the full set first."""
        return list(dict.fromkeys(group_of(part, scene) for part in self.parts))

    def label(self, part: Part) -> str:
        """Return a part's name in a result, such as "all", "a + b", or "one a" for one copy."""
        copies = dict(self.whole)
        if part == self.whole:
            return "all"
        return " + ".join(name if count == copies[name] else f"one {name}" for name, count in part)


def group_of(part: Part, scene: Scene) -> tuple[str, ...]:
    """Return the names of the interferers in `part` that are emitters of `scene`."""
    return tuple(name for name, _ in part if name in scene.emitters)
