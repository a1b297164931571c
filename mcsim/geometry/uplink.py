"""Uplink interference: a network's earth stations into the victim's satellite."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.geometry.emitter import Offer, SiteBySite, eligible_only, of_rows
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.paths import Paths
from mcsim.orbits.earth import lengths, unit
from mcsim.radio.gain_table import GainTable


@dataclass(frozen=True, eq=False)
class Uplink(SiteBySite):
    """Earth stations that each transmit through one antenna to every satellite that they use."""

    antenna: GainTable
    is_uplink = True

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        for terminal in self.terminals:
            heard = self._heard(terminal, target)
            if not heard.any():
                continue
            paths = terminal.site.paths_to(target)
            towards, range_km = unit(paths), lengths(paths)
            for rows, whole_sky in moments.views[self.fleet](terminal.site):
                sky, pool = eligible_only(terminal, whole_sky)
                power = self.antenna.at(sky.squared_chords(of_rows(towards, rows)))
                power *= self._pfd_w(sky.range_km, sky.for_each_satellite(of_rows(range_km, rows)))
                power *= sky.for_each_satellite(of_rows(heard, rows))
                power /= self._reference(self.antenna)
                yield Offer(rows, sky, power, terminal, pool)

    def paths(self, moments: Moments, target: Floats) -> Paths:
        return self._paths_of(self.offers(moments, target), moments)

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        if target is None:
            return list(self.terminals), self.antenna
        heard = {each: self._heard(each, target)[0] for each in self.terminals}
        ranked = sorted(heard, key=lambda each: -heard[each])
        return [each for each in ranked if heard[each]] or ranked[:1], self.antenna

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        return not is_tracked or super().peaks_in_line(is_tracked=is_tracked)

    def _heard(self, terminal: Terminal, target: Floats) -> Floats:
        """Return the linear I/N for each row of `target`, per unit of pfd from a terminal.

        It includes the victim's gain towards the terminal, and is 0 where the victim's satellite is
        below the terminal's horizon.
        """
        receiver = self.receiver
        axes = unit(target if receiver.is_at_nadir else target - receiver.site.place)
        gain = receiver.gain.between(unit(target - terminal.site.place), axes)
        return np.asarray(
            (terminal.site.elevation_deg(target) >= 0) * gain * receiver.i_over_n_per_pfd
        )
