"""Downlink interference from satellites whose emission is given by pfd masks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.geometry.emitter import of_rows
from mcsim.geometry.epfd.dishes import beam_thresholds
from mcsim.geometry.epfd.emitter import MaskEmitter
from mcsim.geometry.epfd.source import Listener, Source
from mcsim.geometry.moments import Moments
from mcsim.geometry.paths import Paths
from mcsim.orbits.earth import unit
from mcsim.orbits.selection import Pool, row_sums
from mcsim.orbits.sky import Sky
from mcsim.radio.masks.mask import PfdMask


@dataclass(frozen=True, eq=False)
class MaskedDownlink(MaskEmitter):
    """Satellites that lay the pfd of their masks on the victim's site.

    The network has one terminal, at that site. The satellites that it selects count, and so do all
    those in the victim's beam as S.1503 defines it. No other counts, and none counts twice.
    """

    source: Source

    def power(self, moments: Moments, target: Floats) -> Floats:
        total = np.zeros(moments.count)
        for rows, sky, counted, _ in self._counted(moments, target):
            total[rows] = row_sums(sky.start, counted)
        return total

    def paths(self, moments: Moments, target: Floats) -> Paths:
        return Paths.joined(
            Paths.in_sky(rows, sky, self.receiver.site, counted, serves, is_steered=False)
            for rows, sky, counted, serves in self._counted(moments, target)
        )

    def _counted(
        self, moments: Moments, target: Floats
    ) -> Iterator[tuple[slice, Sky, Floats, Flags]]:
        """Yield each batch's rows, sky, the linear I/N that counts, and who serves."""
        (terminal,), receiver = self.terminals, self.receiver
        boresights = unit(receiver.site.paths_to(target))
        for rows, whole_sky in moments.views[self.fleet](receiver.site):
            paths, axes = (whole_sky.x, whole_sky.y, whole_sky.z), of_rows(boresights, rows)
            gains = receiver.gain.towards(whole_sky.start, paths, axes, 1.0)
            is_in, is_eligible = gains > self._threshold, terminal.pool(whole_sky).is_eligible
            sky = whole_sky.only(is_kept := is_in | is_eligible)
            power = self._listener.hear(sky).pfd * gains[is_kept] * receiver.i_over_n_per_pfd
            in_beam = power * is_in[is_kept]
            floors, extra = row_sums(sky.start, in_beam), power - in_beam
            # S.1503 ranks by the whole power, while sampling should favour what a choice adds.
            merit = power if terminal.selection == "worst" else extra
            pool = Pool(sky.start, is_eligible[is_kept], terminal.serving)
            serves = moments.choose(terminal, pool, sky, rows, merit, floors)
            yield rows, sky, in_beam + extra * serves, serves

    @property
    def masks(self) -> tuple[PfdMask, ...]:
        return self.source.masks

    @cached_property
    def _listener(self) -> Listener:
        return Listener(self.source, self.receiver.site)

    @cached_property
    def _threshold(self) -> float:
        """The linear gain above which a satellite is in the victim's beam."""
        gain, edge_rad = self.receiver.gain, np.radians([self.terminals[0].gso_avoidance_deg])
        at_edge = gain.at((2 * np.sin(edge_rad / 2)) ** 2) / gain.peak
        return float(beam_thresholds(at_edge)[0] * gain.peak)
