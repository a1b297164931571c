"""What a criterion may need to know of its study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mcsim.analyses.margins.limits import Part
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.victim import Victim


@dataclass(frozen=True)
class Setting:
    victim: Victim
    interferers: Mapping[str, Interferer]

    @property
    def whole(self) -> Part:
        return tuple((name, each._copies()) for name, each in self.interferers.items())

    def only(self, counts: Callable[[Interferer], bool]) -> Part:
        return tuple(entry for entry in self.whole if counts(self.interferers[entry[0]]))
