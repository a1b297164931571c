"""The analytic side of a radiometer study: a reading's error, bias and chance of an alarm."""

from bisect import bisect_left

import numpy as np
from scipy.special import ndtr

from mcsim.analyses.radiometer.payload import Payload
from mcsim.base.arrays import Floats
from mcsim.itu.s1427 import radiometer as equations

_MOST_FRAMES = 10**15


class Theory:
    """The statistics of a reading that averages the powers of `frames` frames, by Taylor expansion.

    `rises` is the true linear I/N, with the eight channels along its last axis. Results are in
    linear I/N, and have the five measured channels there instead.

    `ratio_error` is the relative standard deviation of the calibrated ratio, X or Z in S.1427-1, in
    all eight channels. `noise_variance` is the relative variance of the noise that is extrapolated
    from channels 1 and 2. The expansions hold only while it is small.
    """

    def __init__(self, payload: Payload, rises: Floats, frames: int) -> None:
        signal, second = payload.temperatures(rises)
        lever = equations.lever(signal, second, payload.design)
        ratio = signal / equations.calibration(signal, second, payload.design)
        half_drift = _drift_variance(payload, frames) / 2
        of_signal = payload.variance(signal) / frames + half_drift
        of_second = payload.variance(second) / frames + half_drift
        variance = lever**2 * (of_signal + of_second)
        lean = variance - lever * of_signal  # the ratio's relative bias, to the second order

        first_share, second_share = equations.noise_weights(ratio)
        self._rises = rises[..., 3:]
        self._level = 1 + equations.i_over_n(signal, second, payload.design)
        self._own = variance[..., 3:]
        self._lean = lean[..., 3:] - first_share * lean[..., :1] - second_share * lean[..., 1:2]
        self._leans, self._signal_k = lean, signal
        self.ratio_error = np.sqrt(variance)
        self.noise_variance = equations.noise_variance(ratio, variance)

    @property
    def first_order_error(self) -> Floats:
        """A reading's standard deviation to the first order, as in S.1427-1, equation 10 or 19."""
        return np.asarray(self._level * np.sqrt(self._own + self.noise_variance))

    @property
    def bias(self) -> Floats:
        """A reading's mean less the true I/N. Dividing by a noisy estimate makes it read high."""
        noise = self.noise_variance
        return np.asarray(self._level * (1 + noise + 3 * noise**2 + self._lean) - 1 - self._rises)

    @property
    def squared_error(self) -> Floats:
        """A reading's mean squared error about the true I/N, to the second order."""
        noise = self.noise_variance
        variance = self._level**2 * (self._own * (1 + 3 * noise) + noise * (1 + 8 * noise))
        return np.asarray(variance + self.bias**2)

    def interference_k(self) -> tuple[Floats, Floats]:
        """Return the mean (K) and the variance (K^2) of a coupler's reading of the interference.

        The reading is equation 16 of S.1427-1, which is linear in the channels' levels.
        """

        def parts(values: Floats) -> Floats:
            first, second = equations.noise_parts(
                values[..., :1], values[..., 1:2], equations.MEASURED
            )
            return np.stack([values[..., 3:], -first, -second])

        return (
            np.sum(parts(self._signal_k * (1 + self._leans)), axis=0),
            np.sum(parts(self._signal_k * self.ratio_error) ** 2, axis=0),
        )

    def chance_above(self, threshold: float) -> Floats:
        """Return the probability that a reading is above `threshold`, a linear I/N.

        That happens when the channel's ratio less (1 + `threshold`) times its estimated noise is
        positive. This difference is linear in the errors, so it is taken as normal.
        """
        spread = np.sqrt(self._level**2 * self._own + (1 + threshold) ** 2 * self.noise_variance)
        return np.asarray(ndtr((self._level - 1 - threshold) / spread))


def frames_for(payload: Payload, rises: Floats, accuracy: float) -> Floats:
    """Return the fewest frames with an r.m.s. error of at most `accuracy`, by measured channel.

    `rises` has the true I/N of the eight channels; it and `accuracy` are linear. The count is
    infinite where no averaging is enough, as when the bias alone is too large.
    """

    def fewest(channel: int) -> float:
        def is_enough(frames: int) -> bool:
            return bool(Theory(payload, rises, frames).squared_error[channel] <= accuracy**2)

        frames = 1 + bisect_left(range(1, _MOST_FRAMES), True, key=is_enough)
        return frames if frames < _MOST_FRAMES else np.inf

    return np.array([fewest(channel) for channel in range(len(equations.MEASURED))], dtype=float)


def _drift_variance(payload: Payload, frames: int) -> float:
    """Return the relative variance that the gain's drift adds to the ratio of a reading's halves.

    The error is the mean gain in the frames' first halves less that in their second halves. That is
    an alternating sum of a Gauss-Markov process, whose variance has a closed form.
    """
    memory, halves = payload.memory, 2 * frames
    total = (halves * (1 - memory**2) + 2 * memory * (1 - memory**halves)) / (1 + memory) ** 2
    return payload.drift**2 * total / frames**2
