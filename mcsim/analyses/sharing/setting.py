"""What a criterion may need to know of its study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from mcsim.analyses.sharing.interferers.interferer import Interferer, copies_of
from mcsim.link.victim import Victim, Way
from mcsim.margins.limits import Part
from mcsim.probability.law import Law
from mcsim.radio.fades.fade import Fade


@dataclass(frozen=True)
class Setting:
    """The parts of a sharing study from which a criterion works out its limits."""

    victim: Victim
    interferers: Mapping[str, Interferer]
    # The fade of each of the victim's hops, or None where the study gives none.
    fades: Mapping[Way, Fade | None] = field(default_factory=dict)
    # Distributions of I/N, against the link's noise, that `known_power` returns in place of the
    # named interferers' own.
    stand_ins: Mapping[str, Law] = field(default_factory=dict)

    @property
    def whole(self) -> Part:
        """All of the interference: each interferer's name, with its number of equal networks."""
        return tuple((name, copies_of(each)) for name, each in self.interferers.items())

    def only(self, counts: Callable[[Interferer], bool]) -> Part:
        """Return the entries of `whole` for whose interferer `counts` returns true."""
        return tuple(entry for entry in self.whole if counts(self.interferers[entry[0]]))
