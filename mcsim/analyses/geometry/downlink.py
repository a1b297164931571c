"""Satellites into an earth station."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mcsim.analyses.geometry.emitter import Emitter, Offer, eligible_only, of_rows
from mcsim.analyses.geometry.moments import Moments, Terminal
from mcsim.base.arrays import Floats
from mcsim.orbits.earth import lengths, unit
from mcsim.orbits.eligibility import angle_to_arc_deg
from mcsim.orbits.selection import Pool
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable
from mcsim.radio.pfd_table import PfdTable


@dataclass(frozen=True, eq=False)
class Downlink(Emitter):
    """Each satellite has one pfd at the victim's site, which is also its only terminal's.

    An antenna looks at nadir.
    """

    sidelobe: float
    table: PfdTable | None

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        (terminal,) = self.terminals
        for rows, sky, power in self._at_site(moments, target):
            power *= self._pattern(sky)
            yield Offer(rows, sky, power, terminal, terminal.pool(sky), self.sidelobe)

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return [replace(self.terminals[0], site=self.receiver.site)], self.receiver.gain

    @property
    def selection_matters(self) -> bool:
        return self.sidelobe < 1

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        is_at_nadir = self.antenna is not None and not isinstance(self, SteeredDownlink)
        return not (is_at_nadir or self.table) and super().peaks_in_line(is_tracked=is_tracked)

    def _at_site(self, moments: Moments, target: Floats) -> Iterator[tuple[slice, Sky, Floats]]:
        """The I/N from each visible satellite, if its beam were on the victim's site."""
        receiver = self.receiver
        boresights = unit(receiver.site.paths_to(target))
        for rows, sky in moments.views[self.fleet](receiver.site):
            power = receiver.gain.at(sky.squared_chords(of_rows(boresights, rows)))
            pfd_w = self._pfd_w(sky.range_km, sky.range_km) if self.is_eirp else 1.0
            power *= receiver.i_over_n_per_pfd * pfd_w
            yield rows, sky, power

    def _pattern(self, sky: Sky) -> Floats | float:
        site = self.receiver.site
        if self.table and self.table.against == "elevation":
            return self.table._pfd_w(np.degrees(np.arcsin(np.minimum(sky.sin_elevation, 1))))
        if self.table:
            return self.table._pfd_w(angle_to_arc_deg(sky, site))
        if self.antenna:
            places = sky.places(site)
            return self.antenna.between(unit(places - site.place), unit(places)) / self.antenna.peak
        return 1.0


@dataclass(frozen=True, eq=False)
class SteeredDownlink(Downlink):
    """Each terminal has a beam on it. No satellite falls below its `sidelobe` level."""

    antenna: GainTable

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        site = self.receiver.site
        for rows, sky, power in self._at_site(moments, target):
            nobody = Pool(sky.start, np.zeros(len(power), dtype=bool), 0)
            yield Offer(rows, sky, power, Terminal(site), nobody, self.sidelobe)
        boresights = unit(target - site.place)
        for terminal in self.terminals:
            for rows, whole_sky in moments.views[self.fleet](terminal.site):
                sky, pool = eligible_only(terminal, whole_sky)
                axes = sky.for_each_satellite(of_rows(boresights, rows))
                yield Offer(rows, sky, self._beams(terminal, sky, axes), terminal, pool)

    def _beams(self, terminal: Terminal, sky: Sky, boresights: Floats) -> Floats:
        receiver, places = self.receiver, sky.places(terminal.site)
        paths = places - receiver.site.place
        range_km, directions = lengths(paths), unit(paths)
        off_axis = self.antenna.between(directions, unit(places - terminal.site.place))
        pfd_w = self._pfd_w(sky.range_km, range_km) * off_axis / self.antenna.peak
        beyond_floor_w = np.maximum(pfd_w - self.sidelobe * self._pfd_w(range_km, range_km), 0)
        is_up = np.einsum("ij,j->i", paths, receiver.site.fixed(receiver.site.up)) >= 0
        gain = receiver.gain.between(directions, boresights)
        return np.asarray(is_up * beyond_floor_w * gain * receiver.i_over_n_per_pfd)
