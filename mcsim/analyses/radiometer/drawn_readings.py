"""Readings, from frames that are drawn and then processed as on the ground."""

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
    """By reading and measured channel.

    `of_ratios` and `frame_squared_error` are means over the frames' own I/N. `interference_k` is
    NaN under a switch.
    """

    truth: Floats
    of_powers: Floats
    of_ratios: Floats
    frame_squared_error: Floats
    interference_k: Floats


@dataclass(frozen=True)
class Schedule:
    """`readings` of `frames` each, which go round the signal's first `windows` again and again."""

    frame_s: float
    frames: int
    windows: int
    readings: int

    def times_s(self, readings: Ints) -> Floats:
        """The middle of each frame, by reading."""
        firsts = readings[:, None] % self.windows * self.frames
        return np.asarray((firsts + np.arange(self.frames) + 0.5) * self.frame_s)


def simulate(
    payload: Payload, signal: Signal, schedule: Schedule, seed: int, name: str, workers: Workers
) -> Readings:
    size = max(FRAMES_AT_ONCE // schedule.frames, 1)
    firsts = range(0, schedule.readings, size)
    chunks = [Chunk(seed, first, min(size, schedule.readings - first)) for first in firsts]
    work, none = partial(_read, payload, signal, schedule, name), list[Readings]()
    found = workers.fold("simulated", work, chunks, none, lambda own, _, more: [*own, more], name)
    return Readings(*map(np.concatenate, zip(*found, strict=True)))


def _read(
    payload: Payload, signal: Signal, schedule: Schedule, name: str, chunk: Chunk
) -> Readings:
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
