"""What an emitter needs to know of the victim."""

from dataclasses import dataclass

from mcsim.orbits.earth import Site
from mcsim.radio.gain_table import GainTable


@dataclass(frozen=True, eq=False)
class Receiver:
    """The antenna of the station at `site`, or of its satellite, which looks at it or at nadir."""

    site: Site
    gain: GainTable
    i_over_n_per_pfd: float
    is_at_nadir: bool = False
