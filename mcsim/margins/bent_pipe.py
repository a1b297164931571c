"""An uplink and a downlink through a transparent transponder."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import degradation_db, from_db, power_sum_db, to_db
from mcsim.margins.channel import (
    Channel,
    Faded,
    Interference,
    Mixture,
    Outage,
    Split,
    capped,
    on_a_step,
    with_spread,
)
from mcsim.margins.limits import OutageLimit, Part
from mcsim.probability.convolution import add_powers, convolve, on_nodes
from mcsim.probability.distribution import TIE_DB, Distribution
from mcsim.probability.strata import Uniforms
from mcsim.probability.tilt import Tilt
from mcsim.radio.fades.fading import Fading

_NODES = 1000
# Each replica of the lattice needs the same table of chances, which takes 8 MB.
_MOST_KEPT = 6


class Leg(NamedTuple):
    """One hop of a bent pipe: its fade, its interferers and its share of the clear-sky noise."""

    fade: Fading
    part: Part
    share: float

    @property
    def share_db(self) -> float:
        return float(to_db(self.share))


class BentPipe(Channel):
    """A channel of two hops, whose noise and interference add at the receiving earth station.

    N/C is its clear-sky value times Xu Yu share_u + Xd Yd share_d. On each hop, X is the fade and Y
    is 1 + I/N against that hop's own noise, both as power ratios. A linear transponder passes the
    uplink's fade on, so that Xu multiplies both terms.

    The I/N that the methods take, for either hop, is against the noise of the whole link.
    """

    def __init__(self, up: Leg, down: Leg, *, is_linear: bool) -> None:
        self._up, self._down, self._is_linear = up, down, is_linear
        self.parts = (up.part, down.part)
        self.is_shared = up.fade.is_shared or down.fade.is_shared
        self.warnings = [*up.fade.attenuation.warnings, *down.fade.attenuation.warnings]
        self._kept: dict[tuple[OutageLimit, int], tuple[Floats, Split]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_kept": {}}  # workers have no use for the analytic method's cache

    def draw(
        self,
        rng: Uniforms,
        tilt: Tilt,
        powers: Mapping[Part, Floats],
        states: Ints,
        limits: Sequence[OutageLimit],
    ) -> Faded:
        """Draw both hops' fades, and return the one fade and I/N that degrade the link as much."""
        losses, heard, weights = [], [], np.ones(len(states))
        for (fade, part, _), (fractions, weight) in self._fractions(rng, tilt, len(states)):
            weights *= weight
            losses.append(from_db(fade.level(fractions)))
            heard.append(
                powers[part] * (from_db(-fade.relief_db(fractions)) if fade.is_shared else 1)
            )
        up, down = losses[0], losses[1] * (losses[0] if self._is_linear else 1)
        faded = up * self._up.share + down * self._down.share
        return Faded(to_db(faded), (up * heard[0] + down * heard[1]) / faded, weights)

    def draw_rain(
        self, rng: Uniforms, tilt: Tilt, states: Ints, limits: Sequence[OutageLimit]
    ) -> Floats:
        drawn = self._fractions(rng, tilt, len(states))
        return np.asarray(np.max([leg.fade.rain_db(own) for leg, (own, _) in drawn], axis=0))

    def _fractions(
        self, rng: Uniforms, tilt: Tilt, count: int
    ) -> Iterator[tuple[Leg, tuple[Floats, Floats]]]:
        """Yield each hop, and the fractions of the time of its fades with their weights."""
        half = tilt._replace(share=tilt.share / 2)
        for leg in (self._up, self._down):
            yield leg, half.draw_for(leg.fade.attenuation.law, rng, count)

    def has_grid(self, limit: OutageLimit) -> bool:
        return True

    def outage(self, limit: OutageLimit, interference: Interference) -> Outage:
        """Return the outage, as a sum over pairs of the two hops' degradations.

        Each hop's degradation is put on evenly spaced levels, the nodes, and each pair of nodes has
        a chance of outage. While neither hop's own term is faded, the link behaves as one hop. That
        time is computed without nodes, which would blur a modem's mode, or a step of the fade
        common to both terms, that lies close to the limit's level.
        """
        legs, level_db = (self._up, self._down), limit.level_db
        nodes = _NODES // self.coarseness
        steps_db = [(level_db - leg.share_db) / (nodes - 2) for leg in legs]
        inner, outer = self._fades()
        clear = [fade.exactly(0.0) for fade in inner]
        fades = [
            _noded(_while_faded(fade), step, nodes)
            for fade, step in zip(inner, steps_db, strict=True)
        ]
        chance, split = self._chances(limit, outer, steps_db, nodes)
        ((_, power),) = interference.states.values()

        def while_faded(losses: Sequence[Floats]) -> float:
            """Return the time out while either hop's own term is faded.

            `losses` has each hop's degradation from interference, as masses on its nodes.
            """
            up, down = (_added_on_nodes(*each) for each in zip(fades, losses, strict=True))
            pairs = [(up + clear[0] * losses[0], down), (up, clear[1] * losses[1])]
            return sum(
                float(np.einsum("i,i->", one, np.einsum("ij,j->i", chance, other)))
                for one, other in pairs
                if one.any() and other.any()
            )

        def added(rise_db: float) -> float:
            losses = [
                _noded(_loss(leg, interference, rise_db), step_db, nodes)
                for leg, step_db in zip(legs, steps_db, strict=True)
            ]
            faded = max(while_faded(losses) - alone, 0.0)
            return faded + math.prod(clear) * split.added(power, rise_db)

        alone = while_faded([_noded(Distribution.point(0), 1.0, nodes)] * 2)
        return Outage(alone + math.prod(clear) * split.alone, added)

    def _chances(
        self, limit: OutageLimit, outer: Distribution, steps_db: Sequence[float], nodes: int
    ) -> tuple[Floats, Split]:
        """Return the chance of outage at each pair of nodes, and the common fade's `Split`.

        `outer` is the fade common to both terms. The table has a row for each node of the uplink,
        and a column for each node of the downlink.
        """
        if kept := self._kept.get((limit, nodes)):
            return kept
        up_db, down_db = (
            np.arange(nodes + 1) * step_db + leg.share_db
            for step_db, leg in zip(steps_db, (self._up, self._down), strict=True)
        )
        total_db = power_sum_db(up_db[:, None], down_db[None, :])
        # How far the total moves from one node to the next.
        moves_db = np.maximum(
            steps_db[0] * from_db(up_db[:, None] - total_db),
            steps_db[1] * from_db(down_db - total_db),
        )
        shared = with_spread(outer, limit, self.coarseness)
        chance = _reaches(shared, limit.level_db, limit.level_db - total_db, moves_db)
        found = chance, Split.of(shared, limit)
        if len(self._kept) < _MOST_KEPT:
            self._kept[limit, nodes] = found
        return found

    def curves(self, interference: Interference, end_db: float) -> tuple[Mixture, Mixture]:
        inner, outer = self._fades()

        def total(rise_db: float) -> Mixture:
            hops = []
            for leg, fade in zip((self._up, self._down), inner, strict=True):
                own_end_db = end_db - leg.share_db
                loss = capped(_loss(leg, interference, rise_db), own_end_db)
                hops.append(convolve(capped(fade, own_end_db), loss).shifted(leg.share_db))
            return [(1.0, convolve(capped(outer, end_db), add_powers(*hops)))]

        return total(-np.inf), total(0.0)

    def out_of_range(self, limit: OutageLimit) -> list[str]:
        found, fraction = [], None if limit.spread else limit.fraction
        for name, leg in (("uplink", self._up), ("downlink", self._down)):
            # The fade of this hop that takes the link to the level, with the other hop clear.
            level_db = float(to_db((from_db(limit.room_db) - 1) / leg.share + 1))
            level_db = limit.room_db if leg is self._up and self._is_linear else level_db
            own = leg.fade.out_of_range(level_db, fraction)
            own += on_a_step([leg.fade.distribution], level_db, limit)
            found += [f"on the {name} {each}" for each in own]
        return found

    def _fades(self) -> tuple[tuple[Distribution, Distribution], Distribution]:
        """Return the fades of the uplink's and downlink's own terms, and the fade common to both.

        The uplink's fade is the common one in a linear transponder. Otherwise that one is 0 dB.
        """
        up, down, none = (
            self._up.fade.distribution,
            self._down.fade.distribution,
            Distribution.point(0),
        )
        return ((none, down), up) if self._is_linear else ((up, down), none)


def _loss(leg: Leg, interference: Interference, rise_db: float) -> Distribution:
    """Return the distribution of a hop's degradation in dB, with its I/N raised by `rise_db`."""
    shift_db = rise_db - leg.share_db
    return interference.parts[leg.part].mapped(lambda level_db: degradation_db(level_db + shift_db))


def _while_faded(fade: Distribution) -> Distribution:
    """Return a fade's distribution without its point mass at 0 dB, and not scaled to unit mass."""
    low, high, mass = fade.pieces()
    is_clear = (low == high) & (np.abs(low) <= TIE_DB)
    return Distribution.from_pieces(low, high, np.where(is_clear, 0.0, mass))


def _added_on_nodes(fade: Floats, loss: Floats) -> Floats:
    """Convolve two degradations on the same nodes. Mass beyond the last node is put on it."""
    total, last = np.convolve(fade, loss), len(fade) - 1
    return np.append(total[:last], total[last:].sum())


def _noded(distribution: Distribution, step_db: float, nodes: int) -> Floats:
    """Return a distribution's mass on nodes 0 to `nodes`, which are `step_db` apart from 0 dB.

    Mass beyond the last node is put on that node. Cells are first cut finer than the nodes, or
    their middles would load some nodes and skip others.
    """
    low, high, mass = distribution.pieces()
    low, high = np.minimum(low / step_db, nodes), np.minimum(high / step_db, nodes)
    cuts = (8 * (high - low)).astype(np.int64) + 1
    piece = np.repeat(np.arange(len(mass)), cuts)
    along = (np.arange(len(piece)) - (np.cumsum(cuts) - cuts)[piece] + 0.5) / cuts[piece]
    return on_nodes(low[piece] + along * (high - low)[piece], (mass / cuts)[piece], nodes)


def _reaches(fade: Distribution, level_db: float, room_db: Floats, step_db: Floats) -> Floats:
    """Return P(fade >= room) for each of `room_db`, the dB left before an outage at `level_db`.

    An atom below that level is smoothed over `step_db`, the width of a node. Otherwise a node would
    take all of its mass or none.
    """
    survivable = fade.below(level_db)
    chance = fade.at_least(level_db) + survivable.cells_above(room_db)
    if len(survivable.atoms):
        atoms = Distribution.from_pieces(survivable.atoms, survivable.atoms, survivable.atom_mass)
        for offset in (-3 / 8, -1 / 8, 1 / 8, 3 / 8):
            chance += atoms.at_least(np.minimum(room_db + offset * step_db, level_db)) / 4
    return np.asarray(chance)
