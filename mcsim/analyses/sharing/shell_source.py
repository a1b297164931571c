"""The I/N from Walker shells, over random snapshots or over a lattice of them."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from mcsim.analyses.margins.source import Source
from mcsim.analyses.sharing import selection
from mcsim.analyses.victim import Receiver
from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import from_db, to_db
from mcsim.engine.sampling import add_up
from mcsim.engine.workers import Workers
from mcsim.orbits.cells import Cells, refine
from mcsim.orbits.eligibility import eligible
from mcsim.orbits.shell import Shell
from mcsim.orbits.sky import Sky, skies
from mcsim.probability.histogram import Histogram
from mcsim.probability.lattice import REPLICAS, Quadrature, irrational_steps, lattice
from mcsim.probability.tilt import Tilt

_POINTS_PER_TASK = 2**15
# Of the lattice's points, this share is crowded round in-line geometry.
_CROWDED_SHARE = 0.5
_FINEST_IN_HALF_BEAMWIDTHS = 0.25


class Operation(NamedTuple):
    """How a system uses its satellites: the constellation's keys of the same names."""

    pfd_dbw_m2_mhz: float | None
    eirp_dbw_mhz: float | None
    sidelobe_db: float
    min_elevation_deg: float
    gso_avoidance_deg: float
    co_frequency: int
    selection: str


class ShellSource(Source):
    def __init__(self, shells: Sequence[Shell], operation: Operation, receiver: Receiver) -> None:
        self._shells = shells
        self._operation = operation
        self._receiver = receiver

    def sample(self, rng: np.random.Generator, count: int, tilt: Tilt) -> tuple[Floats, Floats]:
        offsets = rng.random((count, len(self._shells), 2)) * math.tau
        return self.at(offsets, rng.integers(2**63, size=count)), np.ones(count)

    def at(self, offsets: Floats, seeds: Ints) -> Floats:
        """Linear I/N in each snapshot. `seeds` decide a random selection."""
        totals = np.empty(len(offsets))
        for rows, sky in skies(self._shells, self._receiver.station, offsets):
            offer = self._offer(sky)
            if self._operation.selection == "random":
                totals[rows] = selection.at_random(offer, seeds[rows])
            else:
                totals[rows] = self._by_merit(offer, sky)
        return totals

    def distribution(self, points: int, workers: Workers) -> Quadrature:
        stride = REPLICAS * _POINTS_PER_TASK
        tasks = [
            range(start + replica, min(start + stride, points), REPLICAS)
            for start in range(0, points, stride)
            for replica in range(REPLICAS)
        ]
        parts = workers.map(partial(self._integrate, self._cells, points), tasks)
        replicas = list(add_up(workers.counted("analytic", parts, len(tasks))).values())
        return Quadrature(
            sum(replicas[1:], replicas[0]).distribution(),
            tuple(replica.distribution() for replica in replicas),
        )

    @cached_property
    def _cells(self) -> list[Cells]:
        station, boresight = self._receiver.station, self._receiver.boresight
        finest_rad = _FINEST_IN_HALF_BEAMWIDTHS * self._receiver.gain.half_beamwidth_rad
        return [refine(shell, station, boresight, finest_rad) for shell in self._shells]

    def _integrate(self, cells: list[Cells], points: int, task: range) -> dict[int, Histogram]:
        indices = np.arange(task.start, task.stop, task.step, dtype=np.int64)
        unit = lattice(indices, points, 2 * len(cells)).reshape(len(indices), len(cells), 2)
        offsets, weights = np.empty(unit.shape), np.ones(len(indices))
        for shell, tiling in enumerate(cells):
            offsets[:, shell], weight = tiling.place(unit[:, shell], _CROWDED_SHARE / len(cells))
            weights *= weight
        # The order of a snapshot's satellites takes the lattice's next dimensions.
        satellites = sum(shell.satellites for shell in self._shells)
        steps = irrational_steps(2 * len(cells) + satellites)[2 * len(cells) :]
        histogram = Histogram.of(np.zeros(0))
        for rows, sky in skies(self._shells, self._receiver.station, offsets):
            offer = self._offer(sky)
            if self._operation.selection == "random":
                totals, shares = selection.every_choice(offer, weights[rows], indices[rows], steps)
            else:
                totals, shares = self._by_merit(offer, sky), weights[rows]
            histogram += Histogram.of(to_db(totals), shares)
        return {task.start % REPLICAS: histogram}

    def _offer(self, sky: Sky) -> selection.Offer:
        operation, receiver = self._operation, self._receiver
        power = receiver.gain.towards(receiver.boresight, sky.x, sky.y, sky.z)
        if operation.pfd_dbw_m2_mhz is not None:
            power *= receiver.i_over_n_per_pfd * from_db(operation.pfd_dbw_m2_mhz)
        elif operation.eirp_dbw_mhz is not None:
            at_1_km = from_db(operation.eirp_dbw_mhz) / (4 * math.pi * 1e6)
            power *= receiver.i_over_n_per_pfd * at_1_km / sky.range_km**2
        return selection.Offer(
            sky.start,
            power,
            eligible(
                sky, receiver.station, operation.min_elevation_deg, operation.gso_avoidance_deg
            ),
            operation.co_frequency,
            10 ** (operation.sidelobe_db / 10),
        )

    def _by_merit(self, offer: selection.Offer, sky: Sky) -> Floats:
        is_worst = self._operation.selection == "worst"
        return selection.by_merit(offer, offer.power if is_worst else sky.sin_elevation)
