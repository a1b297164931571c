"""A sharing study reduced to what both methods work from."""

from dataclasses import dataclass

from mcsim.analyses.sharing.interferers.interferer import Source
from mcsim.analyses.sharing.limits import Limit
from mcsim.probability.law import Law


@dataclass(frozen=True)
class Case:
    sources: dict[str, Source]
    fade: Law
    criteria: dict[str, list[Limit]]

    @property
    def limits(self) -> list[Limit]:
        """Every limit, once."""
        return list(dict.fromkeys(limit for limits in self.criteria.values() for limit in limits))
