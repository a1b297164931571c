"""The result of a simulated radiometer, by the analytic method and by simulation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.noise_rise.study import noise_rise_warnings
from mcsim.analyses.radiometer.drawn_readings import Readings, Schedule, simulate
from mcsim.analyses.radiometer.levels import NAME, in_dbw
from mcsim.analyses.radiometer.payload import Payload
from mcsim.analyses.radiometer.payload_study import (
    RadiometerStudy,
    reading_count,
    signal_of,
    simulated_payload,
    window_count,
)
from mcsim.analyses.radiometer.signal import Signal, steady
from mcsim.analyses.radiometer.study import frame_length_s, frames_per_reading
from mcsim.analyses.radiometer.theory import Theory, frames_for
from mcsim.base.arrays import Floats
from mcsim.engine.workers import Workers
from mcsim.itu.s1427.radiometer import MEASURED, thermal_error
from mcsim.margins.variables import METHODS, interval_variables, variable
from mcsim.probability.means import mean_of, proportion

_SHOWN_READINGS = 100
# Beyond this relative variance of the noise estimate, the expansions are off by over 2 %.
_ROUGHEST_NOISE = 0.015


@dataclass(frozen=True)
class Bench:
    """A simulated radiometer with the signal that it measures, ready to be run.

    `limit`, `alarm` and `accuracy` are linear I/N: the limit, the reading that raises an alarm, and
    the r.m.s. error that is wanted.
    """

    payload: Payload
    signal: Signal
    schedule: Schedule
    limit: float
    alarm: float
    accuracy: float
    seed: int
    bandwidth_mhz: float

    def dataset(self, workers: Workers) -> tuple[xr.Dataset, list[str]]:
        """Run both methods, and return the result and warnings of where the analytic one fails."""
        schedule, payload = self.schedule, self.payload
        rises = np.array(
            [
                self.signal.at(schedule.times_s(np.array([k]))[0]).mean(axis=0)
                for k in range(schedule.windows)
            ]
        )
        frame, reading = (Theory(payload, rises, frames) for frames in (1, schedule.frames))
        seen = self._simulate(self.signal, "signal", workers)
        needed_s = schedule.frame_s * frames_for(payload, rises.max(axis=0), self.accuracy)
        shown = min(max(schedule.windows, _SHOWN_READINGS), schedule.readings)
        times_s = (np.arange(shown) + 0.5) * schedule.frames * schedule.frame_s
        by = ("time_s", "channel")
        result = xr.Dataset(
            {
                "channel": variable("channel", MEASURED, "1", "channel of the satellite"),
                "method": variable("method", METHODS, "1", "method"),
                "samples": variable((), np.int64(schedule.readings), "1", "readings simulated"),
                **_errors(frame, reading, seen),
                **self._alarms(workers),
                **self._breaches(reading, rises[:, 3:], seen),
                "needed_averaging_s": variable("channel", needed_s, "s", "for the wanted accuracy"),
                "time_s": variable("time_s", times_s, "s", "middle of the reading"),
                "true_percent": variable(by, 100 * seen.truth[:shown], "%", "true I/N"),
                "reading_percent": variable(by, 100 * seen.of_powers[:shown], "%", "I/N as read"),
            }
        )
        if payload.design == "coupler":
            result = result.assign(self._levels(reading, rises[:, 3:], seen, shown))
        warnings = [
            f"One {name} is too noisy for the analytic error and bias, and its simulated ones have "
            "long tails; lengthen it."
            for name, theory in (("frame", frame), ("reading", reading))
            if theory.noise_variance.max() > _ROUGHEST_NOISE
        ]
        if rises[:, :2].any():
            warnings.append(
                f"Channels 1 and 2 have interference, of up to {100 * rises[:, :2].max():.2g} %, "
                "which biases every reading."
            )
        return result, warnings + self._converter_warnings(rises)

    def _simulate(self, signal: Signal, name: str, workers: Workers) -> Readings:
        return simulate(self.payload, signal, self.schedule, self.seed, name, workers)

    def _levels(self, theory: Theory, rises: Floats, seen: Readings, shown: int) -> dict[str, Any]:
        """Return a coupler's variables for the interference as a level, in kelvin and in dBW.

        `rises` is the true linear I/N by window and measured channel. The series over time keep the
        first `shown` readings.
        """
        noise_k, (mean_k, variance) = self.payload.noise_k[3:], theory.interference_k()
        true_k = noise_k * seen.truth
        errors_k = seen.interference_k - true_k
        # The signal's own swing along an orbit is known, so only the errors widen the interval.
        read_k = mean_k.mean(axis=0), true_k.mean(axis=0) + mean_of(errors_k)
        squares = np.mean(variance + (mean_k - noise_k * rises) ** 2, axis=0), mean_of(errors_k**2)
        analytic_dbw, simulated_dbw = (in_dbw(each, self.bandwidth_mhz) for each in read_k)
        analytic_k, simulated_k = (np.sqrt(np.maximum(each, 0)) for each in squares)
        by, error = ("time_s", "channel"), "r.m.s. error of a reading of the interference"
        return {
            **_paired("interference_k", read_k[0], read_k[1], "K", NAME),
            **_paired("interference_dbw", analytic_dbw, simulated_dbw, "dBW", NAME),
            **_paired("interference_error_k", analytic_k, simulated_k, "K", error),
            "true_interference_k": variable(by, true_k[:shown], "K", f"true {NAME}"),
            "reading_interference_k": variable(by, seen.interference_k[:shown], "K", NAME),
        }

    def _alarms(self, workers: Workers) -> dict[str, Any]:
        """Return the chances of an alarm with a steady I/N at the limit, and with none."""
        found: dict[str, Any] = {}
        for key, level, name in (
            ("detection", self.limit, "chance of an alarm with I/N at the limit"),
            ("false_alarm", 0.0, "chance of an alarm with no interference"),
        ):
            signal = steady(100 * level)
            theory = Theory(self.payload, signal.rises[0], self.schedule.frames)
            alarms = self._simulate(signal, key, workers).of_powers > self.alarm
            seen = proportion(alarms.sum(axis=0), np.full(len(MEASURED), len(alarms)))
            found |= _both(key, theory.chance_above(self.alarm), seen, name)
        return found

    def _breaches(self, theory: Theory, truth: Floats, seen: Readings) -> dict[str, Any]:
        """Return how often a reading is over the limit when the true I/N is, and when it is not.

        `truth` is linear I/N by window and measured channel. A figure is NaN for a channel that has
        no window of that kind.
        """
        found: dict[str, Any] = {}
        is_over = truth > self.limit * (1 + 1e-9)
        for key, counts, name in (
            ("breach_seen", is_over, "readings over the limit, of those that should be"),
            ("false_breach", ~is_over, "readings over the limit, of those that should not be"),
        ):
            chances = np.sum(theory.chance_above(self.limit) * counts, axis=0)
            analytic = chances / np.where(counts.any(axis=0), counts.sum(axis=0), np.nan)
            each = counts[np.arange(self.schedule.readings) % self.schedule.windows]
            hits = np.sum((seen.of_powers > self.limit) & each, axis=0)
            found |= _both(key, analytic, proportion(hits, each.sum(axis=0)), name)
        return found

    def _converter_warnings(self, rises: Floats) -> list[str]:
        """Return warnings if a real converter is too coarse for the theory, or can saturate."""
        payload, warnings = self.payload, []
        if payload.has_real_quantiser:
            steps = np.stack(payload.temperatures(rises)) * payload.gains / payload.step_k
            if steps.min() / np.sqrt(payload.looks) < 0.5:
                warnings.append(
                    "The converter's step is over twice the noise, so its error does not average "
                    "out as the analytic side assumes; rely on the simulation, or add bits."
                )
            reach = np.exp(5 * np.sqrt(1 / payload.looks + payload.drift**2))
            if steps.max() * reach > 2**payload.bits - 1:
                warnings.append(
                    "The converter can saturate, which the analytic side leaves out; rely on the "
                    "simulation, or raise full_scale_k."
                )
        return warnings


def _errors(frame: Theory, reading: Theory, seen: Readings) -> dict[str, Any]:
    """Return the variables for the r.m.s. error and the bias, of one frame and of a reading."""

    def rms(key: str, theory: Theory, squares: Floats, name: str) -> dict[str, Any]:
        simulated = np.sqrt(np.maximum(mean_of(squares), 0))
        return _both(key, np.sqrt(theory.squared_error.mean(axis=0)), simulated, name)

    error, of_ratios = seen.of_powers - seen.truth, seen.of_ratios - seen.truth
    return {
        **rms("frame_error", frame, seen.frame_squared_error, "r.m.s. error of one frame"),
        **rms("error", reading, error**2, "r.m.s. error of a reading"),
        **_both("bias", reading.bias.mean(axis=0), mean_of(error), "bias of a reading"),
        **_both("ratio_bias", frame.bias.mean(axis=0), mean_of(of_ratios), "bias of frames' I/N"),
    }


def _both(key: str, analytic: Floats, simulated: Floats, name: str) -> dict[str, xr.Variable]:
    """Return the variables of `_paired` in percent, from linear ratios or probabilities."""
    return _paired(f"{key}_percent", 100 * analytic, 100 * simulated, "%", name)


def _paired(
    key: str, analytic: Floats, simulated: Floats, units: str, name: str
) -> dict[str, xr.Variable]:
    """Return the variable `key`, by channel and method, and the simulation's 95 % interval.

    `simulated` has three rows, each by channel: the value, the low end and the high end.
    """
    value, low, high = simulated
    return {
        key: variable(("channel", "method"), np.column_stack([analytic, value]), units, name),
        **interval_variables(key, "channel", low, high, units, name),
    }


def compute(study: RadiometerStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Run a simulated radiometer's study, and return its result and warnings."""
    schedule = Schedule(
        frame_length_s(study), frames_per_reading(study), window_count(study), reading_count(study)
    )
    signal = signal_of(
        study, window_count(study) * frames_per_reading(study) * frame_length_s(study)
    )
    alarm_percent = study.alarm_percent or study.limit_percent / 2
    levels = np.array([study.limit_percent, alarm_percent, study.accuracy_percent]) / 100
    limit, alarm, accuracy = map(float, levels)
    payload, seed = simulated_payload(study), study.run.seed
    bench = Bench(payload, signal, schedule, limit, alarm, accuracy, seed, study.bandwidth_mhz)
    result, warnings = bench.dataset(workers)
    bandwidth_hz = 1e6 * study.bandwidth_mhz
    dicke_k = study.noise_temperature_k * thermal_error(bandwidth_hz, study.averaging_s)
    result = result.assign(
        averaging_s=variable((), study.averaging_s, "s", "length of a reading"),
        limit_percent=variable((), study.limit_percent, "%", "limit on I/N"),
        alarm_percent=variable((), alarm_percent, "%", "reading that raises an alarm"),
        accuracy_percent=variable((), study.accuracy_percent, "%", "wanted r.m.s. error"),
        dicke_error_k=variable((), dicke_k, "K", "Annex 1's error over a reading"),
        dicke_needed_s=variable(
            (), 1 / (bandwidth_hz * accuracy**2), "s", "Annex 1's time for the accuracy"
        ),
    )
    inherited = noise_rise_warnings(study.noise_rise) if study.noise_rise else []
    return result.assign_attrs(design=study.design), inherited + warnings
