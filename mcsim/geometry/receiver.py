"""The victim's receiver, as the calculation of interference needs it."""

from dataclasses import dataclass

from mcsim.orbits.earth import Site
from mcsim.radio.gain_table import GainTable


@dataclass(frozen=True, eq=False)
class Receiver:
    """The victim's receiving antenna and noise.

    `site` is the victim's earth station, which has the antenna on a downlink. On an uplink the
    antenna is on the victim's satellite, and points at `site`, or at nadir if `is_at_nadir`.
    `i_over_n_per_pfd` is the linear I/N that 1 W/m^2 in 1 MHz gives through an isotropic antenna.
    """

    site: Site
    gain: GainTable
    i_over_n_per_pfd: float
    is_at_nadir: bool = False
