"""Ground processing of one channel: powers are averaged, and only then divided."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.errors import StudyError
from mcsim.files.cells import TIME
from mcsim.itu.s1427 import radiometer as equations
from mcsim.itu.s1427.radiometer import SECOND, Design

_FRAMES_TO_SEE_NOISE, _FRAMES_TO_SEE_STEPS, _FRAMES_TO_SEE_CLIPPING = 50, 10_000, 10


class Faults(NamedTuple):
    """By frame, for a channel together with channels 1 and 2. A frame has at most one."""

    missing: Flags
    saturated: Flags
    uncalibrated: Flags


class Averages(NamedTuple):
    """By window: linear I/N or kelvin, NaN if there is none; and its standard error, twice."""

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
        for each in (1, 2, channel):
            signal, second = self._halves(each)
            top, second_top = (self.clipped.get(key, self.full_scale) for key in self._keys(each))
            missing |= np.isnan(signal) | np.isnan(second)
            saturated |= (signal >= top) | (second >= second_top) | (signal <= 0)
            uncalibrated |= equations.calibration(signal, second, self.design) <= 0
        return Faults(missing, saturated & ~missing, uncalibrated & ~(saturated | missing))

    def average(
        self, channel: int, is_used: Flags, windows: Ints, count: int, reference_k: float | None
    ) -> Averages:
        """`windows` numbers each frame's window, from 0 to below `count`.

        It gives I/N or, with the coupler's `reference_k`, the interference in kelvin.
        """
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
                equations.level_k(mean_signal, mean_second, reference_k)
                if reference_k
                else mean_signal / equations.calibration(mean_signal, mean_second, self.design)
            )
            levers.append(equations.lever(mean_signal, mean_second, self.design))
            shifts.append([sum(self.coarseness[key] for key in self._keys(each))])
            residuals.append(signal / mean_signal[own] - second / mean_second[own])
        first, second = equations.noise_parts(ratios[0], ratios[1], channel)
        noise = np.where(first + second > 0, first + second, np.nan)
        # The slopes are by the logarithm of each channel's ratio of its two halves.
        if reference_k:
            value, slopes = ratios[2] - noise, np.array(levers) * [-first, -second, ratios[2]]
        else:
            level = ratios[2] / noise
            shares = [-first / noise, -second / noise, np.ones(count)]
            value, slopes = level - 1, level * np.array(levers) * shares
        # Each frame's own first-order pull on the reading.
        pull = sum(
            (slope[own] * each for slope, each in zip(slopes, residuals, strict=True)),
            np.zeros(len(own)),
        )
        scatter = np.sqrt(mean(pull**2) / np.maximum(size - 1, 1))
        thermal = np.sqrt(2 * np.sum(slopes**2, axis=0) / (self.looks * size))
        return Averages(frames, value, scatter, thermal, np.sum(np.abs(slopes) * shifts, axis=0))

    def gain_and_noise(self, channel: int, reference_k: float) -> tuple[float, float]:
        """A coupler's counts for each kelvin, and its noise in kelvin, over the whole record."""
        is_used = ~np.any(self.faults(channel), axis=0)
        if not is_used.any():
            return math.nan, math.nan
        signal, second = np.array(
            [[half[is_used].mean() for half in self._halves(each)] for each in (1, 2, channel)]
        ).T
        levels_k = equations.level_k(signal, second, reference_k)
        noise_k = np.add(*equations.noise_parts(levels_k[0], levels_k[1], channel))
        return float(equations.gain_per_k(signal, second, reference_k)[2]), float(noise_k)

    @cached_property
    def coarseness(self) -> dict[str, float]:
        """Half a step over each column's level, where too little noise spreads it over steps."""
        found = dict.fromkeys(self.columns, 0.0)
        for key, column in self.columns.items():
            counts = column[column > 0]
            if key == TIME or not len(counts):
                continue
            step, is_long = float(np.all(counts == np.rint(counts))), False
            if len(counts) >= _FRAMES_TO_SEE_NOISE:
                # Counts may have been scaled, to volts or to a longer word.
                seen = np.unique(counts[:: len(counts) // _FRAMES_TO_SEE_STEPS + 1])
                step, is_long = np.diff(seen).min() if len(seen) > 1 else step, True
            if counts.mean() < 0.5 * self.looks**0.5 * step:
                found[key] = 0.5 * step / counts.mean()
            elif is_long and counts.min() == counts.max() < self.full_scale:
                raise StudyError(f"has {key} stuck at {counts[0]:g}, with no noise; check it")
        return found

    @cached_property
    def clipped(self) -> dict[str, float]:
        """The highest value of each column that piles up there, short of the full scale."""
        found = {}
        for key, column in self.columns.items():
            top = np.fmax.reduce(column)
            if key == TIME or self.coarseness[key] or not 0 < top < self.full_scale:
                continue
            if (piled := np.sum(column == top)) >= _FRAMES_TO_SEE_CLIPPING:
                below = np.max(column, where=column < top, initial=0)
                if below and piled > 2 * np.sum(column == below):
                    found[key] = float(top)
        return found

    def _keys(self, channel: int) -> tuple[str, str]:
        return f"S{channel}", f"{SECOND[self.design]}{channel}"

    def _halves(self, channel: int) -> tuple[Floats, Floats]:
        signal, second = self._keys(channel)
        return self.columns[signal], self.columns[second]
