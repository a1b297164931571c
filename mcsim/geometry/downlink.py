"""Downlink interference: a network's satellites into the victim's earth station."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.geometry.emitter import WIDE_RING_SR, Offer, SiteBySite, of_rows
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.paths import Paths
from mcsim.geometry.sifting import Dishes, sifted
from mcsim.orbits.circular import CircularSkies
from mcsim.orbits.earth import unit
from mcsim.orbits.eligibility import angle_to_arc_deg
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable
from mcsim.radio.pfd_curve import PfdCurve
from mcsim.radio.pfd_table import PfdTable, table_spikes


@dataclass(frozen=True, eq=False)
class Downlink(SiteBySite):
    """Satellites whose pfd at the victim's station does not depend on where they steer.

    The network has one terminal, at the victim's site. The satellites that it selects count in
    full, and every other visible one counts times the linear ratio `sidelobe`. The pfd is shaped by
    `table`, or by an `antenna` that points at nadir, if there is either.
    """

    sidelobe: float
    table: PfdTable | None

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        (terminal,) = self.terminals
        receiver = self.receiver
        # A subclass may alter each satellite's power, which the quick way would pass over.
        is_plain = type(self) is Downlink and not (self.table or self.antenna)
        if is_plain and isinstance(
            skies := moments.views[self.fleet](receiver.site), CircularSkies
        ):
            dishes = self._dishes([receiver.gain], receiver.i_over_n_per_pfd)
            boresights = unit(receiver.site.paths_to(target))[None]
            for rows, sky, (power,), pool in sifted(skies, terminal, dishes, boresights):
                yield Offer(rows, sky, power, terminal, pool, self.sidelobe)
        else:
            yield from self._every_offer(moments, target)

    def paths(self, moments: Moments, target: Floats) -> Paths:
        offers = self._every_offer if type(self) is Downlink else self.offers
        return self._paths_of(offers(moments, target), moments)

    def _every_offer(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        (terminal,) = self.terminals
        for rows, sky, power in self._at_site(moments, target):
            power *= self._pattern(sky)
            yield Offer(rows, sky, power, terminal, terminal.pool(sky), self.sidelobe)

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return [replace(self.terminals[0], site=self.receiver.site)], self.receiver.gain

    @property
    def floor(self) -> float:
        return self.sidelobe

    @property
    def selection_matters(self) -> bool:
        return self.sidelobe < 1

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        is_shaped = self.nadir_beam is not None or self.table is not None
        return not is_shaped and super().peaks_in_line(is_tracked=is_tracked)

    @property
    def nadir_beam(self) -> GainTable | None:
        return self.antenna

    @property
    def overhead_rad(self) -> float:
        if self.table:
            return table_spikes(self.table)[1]
        return self.nadir_beam.half_beamwidth_rad if self.nadir_beam else math.inf

    @property
    def smallest_ring_sr(self) -> float:
        own_sr = min(table_spikes(self.table)[0], WIDE_RING_SR) if self.table else math.inf
        return min(own_sr, super().smallest_ring_sr)

    def _dishes(self, gains: list[GainTable], i_over_n_per_pfd: float) -> Dishes:
        at_1_km = float(self._pfd_w(np.ones(1), np.ones(1))[0])
        return Dishes.of(gains, i_over_n_per_pfd * at_1_km, is_by_range=self.is_eirp)

    def _at_site(self, moments: Moments, target: Floats) -> Iterator[tuple[slice, Sky, Floats]]:
        """Yield each batch's rows, sky, and linear I/N from each satellite at its full level."""
        receiver = self.receiver
        boresights = unit(receiver.site.paths_to(target))
        for rows, sky in moments.views[self.fleet](receiver.site):
            paths, axes = (sky.x, sky.y, sky.z), of_rows(boresights, rows)
            power = receiver.gain.towards(sky.start, paths, axes, receiver.i_over_n_per_pfd)
            if self.is_eirp:
                power *= self._pfd_w(sky.range_km, sky.range_km)
            yield rows, sky, power

    @cached_property
    def _curve(self) -> PfdCurve | None:
        return PfdCurve(self.table) if self.table else None

    def _pattern(self, sky: Sky) -> Floats | float:
        """Return each satellite's linear factor from the pfd table or nadir antenna, or else 1."""
        site = self.receiver.site
        if self.table and self._curve:
            is_by_elevation = self.table.against == "elevation"
            return self._curve.overwrite(
                sky.elevations_deg() if is_by_elevation else angle_to_arc_deg(sky, site)
            )
        if self.antenna:
            places = sky.places(site)
            return self.antenna.between(unit(places - site.place), unit(places)) / self.antenna.peak
        return 1.0
