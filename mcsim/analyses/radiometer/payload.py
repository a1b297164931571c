"""The radiometer on board, and the random frames that it sends."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.itu.s1427.radiometer import Design, printed_quantiser_error


@dataclass(frozen=True, eq=False)
class Payload:
    """A simulated radiometer, in linear units.

    `looks` is the number of independent samples of the noise in one integration. `noise_k` and
    `gains` have a value for each of the eight channels. `reference_k` is, for a switch, the whole
    temperature while it is on the reference, and for a coupler the temperature that it adds.

    `drift` is the relative r.m.s. drift of each gain, and `memory` is the drift's correlation from
    one integration to the next. `step_k` is one count of the converter at a gain of 1. A real
    quantiser rounds and clips; the other kind adds the error of equation 9 of S.1427-1.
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
        """Return the mean temperatures in a frame's first and second halves, in kelvin.

        `rises` is linear I/N with the eight channels along its last axis, and gives both their
        shape.
        """
        signal_k = self.noise_k * (1 + rises)
        return signal_k, signal_k * (self.design == "coupler") + self.reference_k

    def variance(self, temperature_k: Floats) -> Floats:
        """Return one integration's relative variance, from thermal noise and the converter.

        The channels lie along the last axis of `temperature_k`. The gain's drift is left out.
        """
        steps = temperature_k * self.gains / self.step_k
        real, printed = 1 / (12 * steps**2), printed_quantiser_error(self.bits) ** 2
        return np.asarray(1 / self.looks + np.where(self.has_real_quantiser, real, printed))

    def frames(
        self, rng: np.random.Generator, rises: Floats, drifted: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Draw a frame for each row of linear I/N in `rises`, and return the counts and the drift.

        The counts are by frame, half and channel. The drift is each channel's last state, in
        standard deviations; pass it back as `drifted` to continue the same record.
        """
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
    """Turn white noise, in place, into a Gauss-Markov process of the same variance.

    `kicks` is by step and channel, `start` is each channel's state before the first step, and
    `memory` is the correlation between successive steps.
    """
    fresh = math.sqrt(1 - memory * memory)
    for step in range(len(kicks)):
        for channel in range(len(start)):
            before = kicks[step - 1, channel] if step else start[channel]
            kicks[step, channel] = memory * before + fresh * kicks[step, channel]
