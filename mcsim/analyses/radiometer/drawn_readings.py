"""The simulation of a radiometer: frames are drawn, and then processed as on the ground."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mcsim.analyses.radiometer.payload import Payload
from mcsim.analyses.radiometer.signal import Signal
from mcsim.base.arrays import Floats, Ints
from mcsim.engine.chunks import Chunk
from mcsim.engine.workers import Workers
from mcsim.itu.s1427.radiometer import i_over_n, interference_k

FRAMES_AT_ONCE = 2**15


class Readings(NamedTuple):
    """Simulated readings. Each array is by reading and measured channel, and I/N is linear.

    `truth` is the true I/N, averaged over the reading. `of_powers` is the reading itself, from the
    frames' mean powers. `of_ratios` is the mean of each frame's own I/N, as S.1427-1 takes it, and
    `frame_squared_error` is the mean squared error of those. `interference_k` is the interference
    as a level, which is NaN for a switch.
    """

    truth: Floats
    of_powers: Floats
    of_ratios: Floats
    frame_squared_error: Floats
    interference_k: Floats


@dataclass(frozen=True)
class Schedule:
    """The timing of a simulation: `readings` readings, each of `frames` frames of `frame_s`.

    The signal is cut into `windows` spans of one reading each, which make one orbit. The readings
    go through the windows in turn, and start again after the last.
    """

    frame_s: float
    frames: int
    windows: int
    readings: int

    def times_s(self, readings: Ints) -> Floats:
        """Return the time of the middle of each frame, with a row for each index in `readings`."""
        firsts = readings[:, None] % self.windows * self.frames
        return np.asarray((firsts + np.arange(self.frames) + 0.5) * self.frame_s)


def simulate(
    payload: Payload, signal: Signal, schedule: Schedule, seed: int, name: str, workers: Workers
) -> Readings:
    """Draw and process all the schedule's readings, in chunks that the workers share.

    `name` chooses the random stream, so simulations with different names are independent.
    """
    size = max(FRAMES_AT_ONCE // schedule.frames, 1)
    firsts = range(0, schedule.readings, size)
    chunks = [Chunk(seed, first, min(size, schedule.readings - first)) for first in firsts]
    work, none = partial(_read, payload, signal, schedule, name), list[Readings]()
    found = workers.fold("simulated", work, chunks, none, lambda own, _, more: [*own, more], name)
    return Readings(*map(np.concatenate, zip(*found, strict=True)))


def _read(
    payload: Payload, signal: Signal, schedule: Schedule, name: str, chunk: Chunk
) -> Readings:
    """Draw and process a chunk's readings. Its `index` is the number of the first of them."""
    rises = signal.at(schedule.times_s(chunk.index + np.arange(chunk.samples)))
    counts, _ = payload.frames(chunk.stream(name), rises.reshape(-1, rises.shape[-1]))
    first, second = (half.reshape(rises.shape) for half in counts.swapaxes(0, 1))
    truth = rises[..., 3:]
    with np.errstate(divide="ignore", invalid="ignore"):  # a coarse converter can read C as zero
        each = i_over_n(first, second, payload.design)
        means = first.mean(axis=1), second.mean(axis=1)
        whole = i_over_n(*means, payload.design)
        level_k = np.full(whole.shape, np.nan)
        if payload.design == "coupler":
            level_k = interference_k(*means, payload.reference_k)
        squared = np.mean((each - truth) ** 2, axis=1)
        return Readings(truth.mean(axis=1), whole, each.mean(axis=1), squared, level_k)
