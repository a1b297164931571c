"""Methodology A of S.1323 (1997), steps 2 to 6: the outage that N equal networks add."""

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.probability.convolution import on_nodes, sum_at_least
from mcsim.probability.distribution import TIE_DB, Distribution

_NODES = 4096
_PARTS_PER_NODE = 8


class AddedOutage:
    """The fraction of time that interference adds to a fade's outage, as a function of its masses.

    The added outage is P(x + y >= level) - P(x >= level), where x is the degradation in dB from the
    fade, and y that from `networks` independent interferers with the same stepped distribution.
    `masses[k]` is the fraction of time that one network's degradation spends spread evenly between
    `edges_db[k]` and the next edge. The last mass lies at the last edge, and for the rest of the
    time the network is idle.

    The terms in which at most one network is active are exact. The others come from the convolution
    of equation 8, on a grid of nodes in linear I/N that ends where interference alone reaches the
    level.
    """

    def __init__(
        self, fade: Distribution, level_db: float, edges_db: Floats, networks: int
    ) -> None:
        self._networks = networks
        survivable = fade.below(level_db)
        self._survival = survivable.mass
        ends_db = np.append(edges_db[1:], edges_db[-1])
        pieces = [
            Distribution.from_pieces([start], [end], [1.0])
            for start, end in zip(edges_db, ends_db, strict=True)
        ]
        self._alone = np.array([sum_at_least(survivable, piece, level_db) for piece in pieces])

        # The cuts are even both in dB and in linear I/N, so that cells are fine at both ends.
        # `ruinous` is the linear I/N that causes an outage with no fade at all.
        ruinous = float(from_db(level_db)) - 1
        fine = np.linspace(0, 1, _NODES * _PARTS_PER_NODE + 1)
        cuts_db = np.union1d(fine * level_db, to_db(1 + fine[:-1] * ruinous))
        places = (from_db((cuts_db[:-1] + cuts_db[1:]) / 2) - 1) / ruinous * _NODES
        self._nodes = np.array(
            [_on_nodes(places, -np.diff(p.cells_above(cuts_db))) for p in pieces]
        )
        if edges_db[-1] < level_db - TIE_DB:
            self._nodes[-1] = _on_nodes((from_db(edges_db[-1:]) - 1) / ruinous * _NODES, np.ones(1))

        # The time without an outage at each node's interference, averaged around the node. The
        # last node's average includes the certain outage beyond it.
        middles = (fine[:-1] + fine[1:]) / 2
        left = self._survival - survivable.at_least(level_db - to_db(1 + middles * ruinous))
        self._survives = _on_nodes(middles * _NODES, left / _PARTS_PER_NODE)
        self._survives[0] *= 2

    def __call__(self, masses: Floats) -> tuple[float, Floats]:
        """Return the added outage as a fraction of time, and its gradient by each mass."""
        n, idle = self._networks, 1 - masses.sum()
        one = masses @ self._nodes
        one[0] += idle
        others = _power(one, n - 1)
        # The time without an outage when one network is at each node, averaged over the others.
        survives = _convolve(others, self._survives[::-1])[::-1]
        when_idle = survives[0] + idle ** (n - 1) * (self._survival - self._survives[0])
        # Replace the grid's value by the exact one wherever at most one network is active.
        mend = self._survival - self._alone - self._nodes @ self._survives
        when_active = self._nodes @ survives + idle ** (n - 1) * mend
        if n > 1:
            when_idle += (n - 1) * idle ** (n - 2) * (masses @ mend)
        added = self._survival - idle * when_idle - masses @ when_active
        return float(added), n * (when_idle - when_active)


def _on_nodes(places: Floats, masses: Floats) -> Floats:
    """Share each mass between the two nodes nearest to its place, which is measured in nodes."""
    return on_nodes(places, masses, _NODES)


def _convolve(first: Floats, second: Floats) -> Floats:
    """Return the convolution of two arrays on the nodes, cut off after the last node.

    The FFT's rounding noise of 1e-16 is negligible beside any objective's fraction of time.
    """
    size = 3 * _NODES
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[: _NODES + 1]


def _power(one: Floats, count: int) -> Floats:
    """Return the masses on the nodes of the sum of `count` independent copies of `one`."""
    if count == 0:
        return np.eye(1, _NODES + 1).ravel()
    half = _power(one, count // 2)
    even = _convolve(half, half)
    return _convolve(even, one) if count % 2 else even
