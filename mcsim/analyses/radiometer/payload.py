"""The radiometer on board: the frames that it sends, drawn at random."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.itu.s1427.radiometer import Design, printed_quantiser_error


@dataclass(frozen=True, eq=False)
class Payload:
    """`noise_k` and `gains` are by channel. `memory` is the drift's correlation over half a frame.

    `reference_k` is the whole temperature under the switch, or what the coupler adds.
    """

    design: Design
    looks: float
    noise_k: Floats
    reference_k: float
    gains: Floats
    drift: float
    memory: float
    bits: int
    step_k: float
    has_real_quantiser: bool

    def temperatures(self, rises: Floats) -> tuple[Floats, Floats]:
        """Of the two halves of a frame, given each channel's linear I/N."""
        signal_k = self.noise_k * (1 + rises)
        return signal_k, signal_k * (self.design == "coupler") + self.reference_k

    def variance(self, temperature_k: Floats) -> Floats:
        """Of half a frame, relative, without the drift."""
        steps = temperature_k * self.gains / self.step_k
        real, printed = 1 / (12 * steps**2), printed_quantiser_error(self.bits) ** 2
        return np.asarray(1 / self.looks + np.where(self.has_real_quantiser, real, printed))

    def frames(
        self, rng: np.random.Generator, rises: Floats, drifted: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Counts by frame, half and channel; and the drift, for the next frames to go on from."""
        counts = np.stack(self.temperatures(rises), axis=1) * (self.gains / self.step_k)
        counts *= rng.standard_gamma(self.looks, counts.shape) / self.looks
        drifted = rng.standard_normal(len(self.gains)) if drifted is None else drifted
        if self.drift:
            walk = rng.standard_normal((2 * len(counts), len(self.gains)))
            _wander(walk, drifted, self.memory)
            counts *= np.exp(self.drift * walk).reshape(counts.shape)
            drifted = walk[-1]
        if self.has_real_quantiser:
            return np.clip(np.rint(counts), 0, 2**self.bits - 1), drifted
        error = printed_quantiser_error(self.bits) * rng.standard_normal(counts.shape)
        return counts * (1 + error), drifted


@compiled
def _wander(kicks: Floats, start: Floats, memory: float) -> None:
    """Turn white noise, in place, into a Gauss-Markov process of the same variance."""
    fresh = math.sqrt(1 - memory * memory)
    for step in range(len(kicks)):
        for channel in range(len(start)):
            before = kicks[step - 1, channel] if step else start[channel]
            kicks[step, channel] = memory * before + fresh * kicks[step, channel]
