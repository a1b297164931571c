"""The keys of a simulated radiometer."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.satellite import orbit_of
from mcsim.analyses.noise_rise.study import NoiseRiseStudy
from mcsim.analyses.radiometer.payload import Payload
from mcsim.analyses.radiometer.signal import Signal, along_orbit, steady
from mcsim.analyses.radiometer.study import (
    Kelvin,
    Radiometer,
    frame_length_s,
    frames_per_reading,
    looks_per_integration,
)
from mcsim.base.accepted import Numbers, TableOrFile
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, Percent, exactly_one
from mcsim.engine.settings import allow_only
from mcsim.files.nested_study import nested_study
from mcsim.itu.s1427.radiometer import CHANNELS
from mcsim.orbits.shell import nodal_period_s

_NoiseRise = Annotated[
    NoiseRiseStudy, nested_study("noise-rise", lambda keys: NoiseRiseStudy(**keys))
]
_Gains = Annotated[
    tuple[Annotated[Number, Field(ge=-30, le=30)], ...], Field(min_length=8, max_length=8)
]
_USUAL_FRAMES, _FEWEST_READINGS = 400_000, 500
_MOST_FRAMES_IN_A_READING, _MOST_READINGS = 200_000, 2_000_000


class RadiometerStudy(Radiometer):
    """A study of how well a radiometer on a satellite could measure the noise rise.

    It models the payload of Annex 2 or 3 of ITU-R S.1427-1, and gives a reading's error, bias and
    chance of an alarm, both analytically and by simulation. The true I/N is either steady or
    follows the worst orbit of a noise-rise study. `run.samples` counts readings.
    """

    i_over_n_percent: Annotated[Number, Field(ge=0, le=1000)] | None = described(
        "A steady I/N in channels 4 to 8.", default=None
    )
    noise_rise: TableOrFile[_NoiseRise | None] = described(
        "In place of `i_over_n_percent`, a noise-rise study, by its file or in full. The "
        "radiometer follows its worst orbit.",
        default=None,
    )
    noise_temperature_k: Kelvin = described(
        "The receiver's whole noise temperature.", default=550.0
    )
    antenna_temperature_k: Annotated[Number, Field(ge=0, le=1e7)] = described(
        "The part of `noise_temperature_k` that comes from the antenna.", default=200.0
    )
    reference_temperature_k: Kelvin = described(
        "The temperature of the switch's reference, or the level C0 that the coupler injects.",
        default=200.0,
    )
    noise_slope_percent: Annotated[Number, Field(ge=-10, le=10)] = described(
        "The change in the noise from each channel to the next.", default=0.0
    )
    channel_gain_db: Numbers[_Gains | None] = described(
        "The gains of the eight channels, which are 0 by default.", default=None
    )
    gain_drift_percent: Annotated[Number, Field(ge=0, le=10)] = described(
        "The r.m.s. drift of each channel's gain. The channels drift independently, as "
        "Gauss-Markov processes.",
        default=0.0,
    )
    gain_drift_hz: Annotated[Number, Field(ge=1e-6, le=1e6)] = described(
        "The corner frequency of the drift in gain.", default=1.0
    )
    quantiser: Literal["real", "printed"] = described(
        "The model of the analogue-to-digital converter. A real one rounds and clips, with an "
        "r.m.s. error of 0.289 of a step. The printed one adds the error of 0.707 of a step that "
        "equation 9 of S.1427 gives.",
        default="real",
    )
    full_scale_k: Kelvin | None = described(
        "The converter's full scale, which is twice the noise by default.", default=None
    )
    alarm_percent: Percent | None = described(
        "The I/N above which a reading raises an alarm, which is half the limit by default.",
        default=None,
    )
    accuracy_percent: Annotated[Number, Field(ge=1e-5, lt=100)] = described(
        "The r.m.s. error in I/N that is wanted of a reading.", default=0.03
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "i_over_n_percent", "noise_rise")
        if self.design == "switch" and self.antenna_temperature_k > self.noise_temperature_k:
            problem = "is a part of noise_temperature_k, and must not be above it"
            raise StudyError(problem, ("antenna_temperature_k",))
        if frames_per_reading(self) > _MOST_FRAMES_IN_A_READING:
            problem = f"holds more than {_MOST_FRAMES_IN_A_READING:,} frames; shorten it"
            raise StudyError(problem, ("averaging_s",))
        allow_only(self.run, "seed", "samples")
        if not max(window_count(self), 2) <= reading_count(self) <= _MOST_READINGS:
            fewest = max(window_count(self), 2)
            problem = f"counts readings here; give from {fewest:,} to {_MOST_READINGS:,}"
            raise StudyError(problem, ("run", "samples"))
        if self.noise_rise:
            own = self.noise_rise.satellite
            if len(own.channels_mhz) != len(CHANNELS):
                raise StudyError("must have the eight channels of S.1427", ("noise_rise",))
            for key in ("bandwidth_mhz", "noise_temperature_k"):
                if getattr(own, key) != getattr(self, key):
                    problem = f"must be that of noise_rise's satellite, {getattr(own, key):g}"
                    raise StudyError(problem, (key,))
        return self


def window_count(study: RadiometerStudy) -> int:
    """Return the number of whole readings in one orbit, at least 1; for a steady I/N it is 1."""
    period_s = nodal_period_s(orbit_of(study.noise_rise.satellite)) if study.noise_rise else 0
    return max(int(period_s / study.averaging_s), 1)


def reading_count(study: RadiometerStudy) -> int:
    """Return the number of readings to simulate, rounded up to whole orbits.

    It is `run.samples` if that is given, or else enough for 400,000 frames and at least 500.
    """
    wanted = study.run.samples or max(_USUAL_FRAMES // frames_per_reading(study), _FEWEST_READINGS)
    # With whole orbits, every part of the orbit has the same weight.
    return math.ceil(wanted / window_count(study)) * window_count(study)


def signal_of(study: RadiometerStudy, duration_s: float) -> Signal:
    """Return the true I/N that the study's radiometer sees, for at least `duration_s`."""
    if study.noise_rise:
        return along_orbit(study.noise_rise, duration_s)
    return steady(study.i_over_n_percent or 0)


def simulated_payload(study: RadiometerStudy) -> Payload:
    """Return the `Payload` that a study's keys describe."""
    # The switch takes the antenna's noise away; the coupler leaves it.
    receiver_k = study.noise_temperature_k - study.antenna_temperature_k
    return Payload(
        study.design,
        looks_per_integration(study),
        study.noise_temperature_k * (1 + study.noise_slope_percent / 100 * (CHANNELS - 1.0)),
        study.reference_temperature_k + receiver_k * (study.design == "switch"),
        from_db(study.channel_gain_db or np.zeros(len(CHANNELS))),
        study.gain_drift_percent / 100,
        math.exp(-math.pi * study.gain_drift_hz * frame_length_s(study)),
        study.bits,
        (study.full_scale_k or 2 * study.noise_temperature_k) / 2**study.bits,
        study.quantiser == "real",
    )
