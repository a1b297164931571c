"""The ground processing of S.1427-1, which here averages the powers before it divides them."""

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
    """Which frames cannot be used for a channel, with a flag for each frame.

    A fault in channel 1 or 2 counts too, since those give the noise. A frame is `missing` if a
    value is NaN, `saturated` if one is at either end of the scale, and `uncalibrated` if R, or Y -
    S, is at or below zero. It has only the first of these that applies.
    """

    missing: Flags
    saturated: Flags
    uncalibrated: Flags


class Averages(NamedTuple):
    """A channel's estimate in each window of time, and its errors.

    `frames` is the number of frames used. `value` is linear I/N or the interference in kelvin, and
    is NaN where there is no frame or the noise comes out at or below zero. `scatter` is its
    standard error from the scatter of the frames, and `thermal` is its standard error from thermal
    noise alone.
    """

    frames: Ints
    value: Floats
    scatter: Floats
    thermal: Floats
    # The most by which the rounding of a coarse converter can shift `value`.
    rounding: Floats

    def reach(self, risk: float) -> Floats:
        """Return the distance from `value` to a one-sided bound that is wrong with chance `risk`.

        It is the larger of Student's t on `scatter` and the normal bound on `thermal`, plus
        `rounding`.
        """
        sizes, which = np.unique(self.frames, return_inverse=True)
        measured = stdtrit(np.maximum(sizes - 1, 1), 1 - risk)[which] * self.scatter
        # Thermal noise is a floor that a lucky window, or a lone frame, cannot go under.
        return np.asarray(np.maximum(measured, ndtri(1 - risk) * self.thermal) + self.rounding)


@dataclass(frozen=True)
class Ground:
    """A record of frames, and the ground processing that turns it into I/N.

    `columns` is as `read_frames` returns it. `looks` is the number of independent samples of the
    noise in one integration, and `full_scale` is the value at which the converter saturates.
    """

    columns: Mapping[str, Floats]
    design: Design
    looks: float
    full_scale: float

    def faults(self, channel: int) -> Faults:
        """Return the frames that cannot be used for a channel, which is numbered from 1."""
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
        """Return a channel's I/N in each of `count` windows, from the frames that `is_used` marks.

        `windows` has the index of each frame's window. I/N is equation 7 or 18 of S.1427-1, applied
        to a window's mean powers. Given `reference_k`, the level C0 that a coupler injects, the
        value is instead the interference in kelvin, by equation 16.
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
        # The slopes are the value's derivatives against ln(S / R) or ln(S / Y), in each channel.
        if reference_k:
            value, slopes = ratios[2] - noise, np.array(levers) * [-first, -second, ratios[2]]
        else:
            level = ratios[2] / noise
            shares = [-first / noise, -second / noise, np.ones(count)]
            value, slopes = level - 1, level * np.array(levers) * shares
        # Each frame's first-order effect on the reading, whose scatter gives the standard error.
        pull = sum(
            (slope[own] * each for slope, each in zip(slopes, residuals, strict=True)),
            np.zeros(len(own)),
        )
        scatter = np.sqrt(mean(pull**2) / np.maximum(size - 1, 1))
        thermal = np.sqrt(2 * np.sum(slopes**2, axis=0) / (self.looks * size))
        return Averages(frames, value, scatter, thermal, np.sum(np.abs(slopes) * shifts, axis=0))

    def gain_and_noise(self, channel: int, reference_k: float) -> tuple[float, float]:
        """Return a coupler's gain in counts per kelvin, and the channel's noise in kelvin.

        They are equations 12 and 14 of S.1427-1 over the whole record, where `reference_k` is C0.
        Both are NaN if no frame can be used.
        """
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
        """The relative error that the converter's rounding can leave in each column's mean.

        It is half a step over the mean where a step is more than twice the thermal noise. Otherwise
        it is 0, since the noise makes the rounding average out. Raises `StudyError` if a long
        column is stuck at one value although its noise should show.
        """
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
        """The highest value of each column that seems to saturate there, below the full scale.

        Such a column has that value in ten frames or more, and over twice as often as the next one.
        """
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
        """Return the names of a channel's two columns, such as `S4` and `R4`."""
        return f"S{channel}", f"{SECOND[self.design]}{channel}"

    def _halves(self, channel: int) -> tuple[Floats, Floats]:
        """Return a channel's two columns: S, and R or Y."""
        signal, second = self._keys(channel)
        return self.columns[signal], self.columns[second]
