"""Ground processing of one channel: powers are averaged, and only then divided."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.cells import TIME
from mcsim.base.errors import StudyError
from mcsim.itu.s1427 import radiometer as equations
from mcsim.itu.s1427.radiometer import SECOND, Design

_FRAMES_TO_SEE_NOISE = 50


class Faults(NamedTuple):
    """By frame, for a channel together with channels 1 and 2. A frame has at most one."""

    missing: Flags
    saturated: Flags
    uncalibrated: Flags


class Averages(NamedTuple):
    """By window: linear I/N, NaN where there is none; and its standard error, found twice."""

    frames: Ints
    value: Floats
    scatter: Floats
    thermal: Floats
    # The most that a coarse converter can shift it by.
    rounding: Floats

    def reach(self, risk: float) -> Floats:
        """The truth is this far to one side with at most that risk."""
        sizes, which = np.unique(self.frames, return_inverse=True)
        measured = stdtrit(np.maximum(sizes - 1, 1), 1 - risk)[which] * self.scatter
        # Thermal noise is a floor that a lucky window, or a lone frame, cannot go under.
        return np.asarray(np.maximum(measured, ndtri(1 - risk) * self.thermal) + self.rounding)


@dataclass(frozen=True)
class Ground:
    columns: Mapping[str, Floats]
    design: Design
    looks: float
    full_scale: float

    def faults(self, channel: int) -> Faults:
        missing, saturated, uncalibrated = np.zeros((3, len(self.columns["S1"])), dtype=bool)
        for signal, second in map(self._halves, (1, 2, channel)):
            missing |= np.isnan(signal) | np.isnan(second)
            saturated |= (signal >= self.full_scale) | (second >= self.full_scale) | (signal <= 0)
            uncalibrated |= equations.calibration(signal, second, self.design) <= 0
        return Faults(missing, saturated & ~missing, uncalibrated & ~(saturated | missing))

    def average(self, channel: int, is_used: Flags, windows: Ints, count: int) -> Averages:
        """`windows` numbers each frame's window, from 0 to below `count`."""
        own = windows[is_used]
        frames = np.bincount(own, minlength=count)
        size = np.where(frames, frames, np.nan)

        def mean(values: Floats) -> Floats:
            return np.asarray(np.bincount(own, values, count) / size)

        ratios, levers, residuals, shifts = [], [], [], []
        for each in (1, 2, channel):
            signal, second = (half[is_used] for half in self._halves(each))
            mean_signal, mean_second = mean(signal), mean(second)
            ratios.append(
                mean_signal / equations.calibration(mean_signal, mean_second, self.design)
            )
            levers.append(equations.lever(mean_signal, mean_second, self.design))
            shifts.append([sum(self.coarseness[key] for key in self._keys(each))])
            residuals.append(signal / mean_signal[own] - second / mean_second[own])
        first, second = equations.noise_parts(ratios[0], ratios[1], channel)
        noise = np.where(first + second > 0, first + second, np.nan)
        level = ratios[2] / noise
        slopes = level * np.array(levers) * [-first / noise, -second / noise, np.ones(count)]
        # Each frame's own first-order pull on the reading.
        pull = sum(
            (slope[own] * each for slope, each in zip(slopes, residuals, strict=True)),
            np.zeros(len(own)),
        )
        scatter = np.sqrt(mean(pull**2) / np.maximum(size - 1, 1))
        thermal = np.sqrt(2 * np.sum(slopes**2, axis=0) / (self.looks * size))
        return Averages(
            frames, level - 1, scatter, thermal, np.sum(np.abs(slopes) * shifts, axis=0)
        )

    @cached_property
    def coarseness(self) -> dict[str, float]:
        """Half a count over each column's level, where too little noise spreads it over counts."""
        found = dict.fromkeys(self.columns, 0.0)
        for key, column in self.columns.items():
            counts = column[column > 0]
            if key == TIME or not len(counts):
                continue
            if counts.mean() < 0.5 * self.looks**0.5 and np.all(counts == np.rint(counts)):
                found[key] = 0.5 / counts.mean()
            elif (
                len(counts) >= _FRAMES_TO_SEE_NOISE
                and counts.min() == counts.max() < self.full_scale
            ):
                raise StudyError(f"has {key} stuck at {counts[0]:g}, with no noise; check it")
        return found

    def _keys(self, channel: int) -> tuple[str, str]:
        return f"S{channel}", f"{SECOND[self.design]}{channel}"

    def _halves(self, channel: int) -> tuple[Floats, Floats]:
        signal, second = self._keys(channel)
        return self.columns[signal], self.columns[second]
