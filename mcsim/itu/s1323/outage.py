"""Methodology A, steps 2 to 6: the outage that N equal, stepped interferers add to a fade's."""

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.probability.convolution import on_nodes, sum_at_least
from mcsim.probability.distribution import TIE_DB, Distribution

_NODES = 4096
_PARTS_PER_NODE = 8


class AddedOutage:
    """P(x + y >= level) - P(x >= level), as a function of each network's masses.

    `masses[k]` is the time that one network's degradation spends evenly between `edges_db[k]` and
    the next edge; the last is the time at the last edge. The term in which one network alone is
    active is exact. The others come from equation 8 on a grid of linear I/N that ends where
    interference alone reaches the level.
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

        # Fine cells that crowd towards both ends: dense in dB at the bottom, in power at the top.
        ruinous = float(from_db(level_db)) - 1
        fine = np.linspace(0, 1, _NODES * _PARTS_PER_NODE + 1)
        cuts_db = np.union1d(fine * level_db, to_db(1 + fine[:-1] * ruinous))
        places = (from_db((cuts_db[:-1] + cuts_db[1:]) / 2) - 1) / ruinous * _NODES
        self._nodes = np.array(
            [_on_nodes(places, -np.diff(p.cells_above(cuts_db))) for p in pieces]
        )
        if edges_db[-1] < level_db - TIE_DB:
            self._nodes[-1] = _on_nodes((from_db(edges_db[-1:]) - 1) / ruinous * _NODES, np.ones(1))

        # The time that the link survives with each node's interference, averaged around the node.
        # The last node's average takes in the ruin beyond it.
        middles = (fine[:-1] + fine[1:]) / 2
        left = self._survival - survivable.at_least(level_db - to_db(1 + middles * ruinous))
        self._survives = _on_nodes(middles * _NODES, left / _PARTS_PER_NODE)
        self._survives[0] *= 2

    def __call__(self, masses: Floats) -> tuple[float, Floats]:
        """The added outage and its gradient."""
        n, idle = self._networks, 1 - masses.sum()
        one = masses @ self._nodes
        one[0] += idle
        others = _power(one, n - 1)
        # With the other networks as they are, the time survived for each node of the last one.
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
    return on_nodes(places, masses, _NODES)


def _convolve(first: Floats, second: Floats) -> Floats:
    """Up to the last node. An FFT's noise of 1e-16 is harmless beside an objective's time."""
    size = 3 * _NODES
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[: _NODES + 1]


def _power(one: Floats, count: int) -> Floats:
    if count == 0:
        return np.eye(1, _NODES + 1).ravel()
    half = _power(one, count // 2)
    even = _convolve(half, half)
    return _convolve(even, one) if count % 2 else even
