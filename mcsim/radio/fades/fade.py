"""The base class of fade models, and the steps from a model to the loss of C/N on a path.

A model changes a step by registering its own version of a `singledispatch` function.
"""

import math
from dataclasses import replace
from functools import singledispatch
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.accepted import Table
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number, Switch
from mcsim.probability.law import Given, Law, Mapped
from mcsim.radio.fades.diversity import Diversity, diversity_relief
from mcsim.radio.fades.fading import DEEPEST_DB, Attenuation, Fading
from mcsim.radio.fades.power_control import PowerControl
from mcsim.radio.path import SlantPath, needed

_LOWEST_FLAT_EARTH_DEG = 5
_COSMIC_K, _MEDIUM_K = 2.7, 275.0
# The level exceeded for this fraction of the time is a fade's lowest.
_ALWAYS = np.array([1 - 1e-12])
# The diversity gain of a shallower fade is under 0.1 dB.
_SLIGHT_DB = 0.5


class Fade(Keys):
    """The base class of fade models, which give the distribution of the wanted path's attenuation.

    Every model can add sky noise, power control and site diversity. For a model of your own,
    subclass this and write `exceeded_db`.
    """

    sky_noise: Switch = described(
        "Whether a downlink's noise rises with the attenuation A, by (`medium_temperature_k` - "
        "2.7 K)(1 - 10^(-A/10)).",
        default=False,
    )
    medium_temperature_k: Annotated[Number, Field(ge=200, le=330)] = described(
        "The mean radiating temperature of the atmosphere, for `sky_noise`.", default=_MEDIUM_K
    )
    power_control: Table[PowerControl | None] = described(
        "How the transmitter makes up for the fade. It does not make up for the sky's noise.",
        default=None,
    )
    diversity: Table[Diversity | None] = described(
        "A second station, which lowers the rain's attenuation by the diversity gain of P.618.",
        default=None,
    )
    shared: Switch = described(
        "Whether the simulation sends the interference through the same fade. The analytic "
        "margin takes them as independent either way.",
        default=False,
    )
    elevation_deg: Annotated[Number, Field(ge=0, le=90)] | None = described(
        "The elevation of the path, in place of the victim's own.", default=None
    )
    reference_elevation_deg: Annotated[Number, Field(ge=5, le=90)] | None = described(
        "The elevation at which the model holds. The fade is then scaled to the path's own, by 1 "
        "/ sin(elevation).",
        default=None,
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        """Return the attenuation in dB that is exceeded for each percentage of the time.

        The result must have the shape of `percent`, and must not rise with it. A study counts
        negative values as 0 dB, and caps the rest at 500 dB. Raises `StudyError` unless a subclass
        overrides it, which the P.618, table, stepped and no-fade models do not.
        """
        raise StudyError(f"{type(self).__name__} has no exceeded_db(percent); write that method")


@singledispatch
def attenuation_of(fade: Fade, path: SlantPath) -> Attenuation:
    """Return the model's own attenuation, before any scaling to the elevation or diversity gain.

    By default it comes from `exceeded_db`, held between 0 dB and `DEEPEST_DB`.
    """
    given = Given(fade.exceeded_db, DEEPEST_DB, fade_breaks(fade))
    warnings = []
    if given.level(np.array([0.999])) < 0:
        share = 1 - given.time_at_least(0.0)
        warnings.append(
            f"The fade is negative for part of the time ({100 * share:.3g} %), which counts "
            "as 0 dB."
        )
    return Attenuation(Mapped(given, _not_negative), warnings)


@singledispatch
def fade_breaks(fade: Fade) -> Floats:
    """Return the fractions of time at which `exceeded_db` bends or jumps; by default, none."""
    return np.zeros(0)


def _depends_on_elevation(fade: Fade) -> bool:
    """Return whether the attenuation or its diversity gain changes with the elevation."""
    return fade.diversity is not None or scales_with_elevation(fade)


@singledispatch
def scales_with_elevation(fade: Fade) -> bool:
    """Return whether the attenuation at a single site changes with the elevation."""
    return fade.reference_elevation_deg is not None


def follows_elevation(fade: Fade) -> bool:
    """Return whether the fade changes with the victim's elevation, having none fixed of its own."""
    return _depends_on_elevation(fade) and fade.elevation_deg is None


def _path_ratio(fade: Fade, path: SlantPath) -> float:
    """Return the factor that scales the attenuation from its reference elevation to the path's.

    It is the ratio of the two path lengths through a flat layer, or 1 without a reference
    elevation. Raises `StudyError` if the path's elevation is missing or under 5 degrees.
    """
    if fade.reference_elevation_deg is None:
        return 1.0
    with under("reference_elevation_deg"):
        elevation_deg = needed(own_path(fade, path).elevation_deg, "the victim's own elevation")
        if elevation_deg < _LOWEST_FLAT_EARTH_DEG:
            raise StudyError(
                f"scales a fade from {_LOWEST_FLAT_EARTH_DEG} degrees up, but the victim "
                "goes lower; raise its elevation"
            )
    return math.sin(math.radians(fade.reference_elevation_deg)) / math.sin(
        math.radians(elevation_deg)
    )


@singledispatch
def check_path(fade: Fade, path: SlantPath) -> None:
    """Raise `StudyError` if the fade cannot apply to the path, or has a key with no effect.

    This loads no propagation maps, so it is quick enough to run whenever a study is validated.
    """
    _noise_ratio(fade, path)
    _path_ratio(fade, path)
    if fade.medium_temperature_k != _MEDIUM_K and not fade.sky_noise:
        raise StudyError("has no effect without sky_noise = true", ("medium_temperature_k",))
    if fade.elevation_deg is not None and not _depends_on_elevation(fade):
        raise StudyError("has no effect on this fade; remove it", ("elevation_deg",))
    if fade.diversity:
        with under("diversity"):
            diversity_relief(fade.diversity, own_path(fade, path))


def fading_on(fade: Fade, path: SlantPath) -> Fading:
    """Return the distribution of the loss of C/N on a path, with all the fade's effects applied."""
    attenuation = at_better_site(fade, own_path(fade, path))
    return Fading(attenuation, _noise_ratio(fade, path), fade.power_control, fade.shared)


@singledispatch
def at_better_site(fade: Fade, path: SlantPath) -> Attenuation:
    """Return the attenuation, scaled to the path's elevation and less any site diversity gain."""
    attenuation = attenuation_of(fade, path)
    law, warnings = attenuation.law, attenuation.warnings
    if (ratio := _path_ratio(fade, path)) != 1:
        law = Mapped(law, lambda level_db: np.minimum(ratio * level_db, DEEPEST_DB))
    if fade.diversity:
        lessen, diversity_warnings = diversity_relief(fade.diversity, path)
        # Attenuation that is there all the time is not rain, and a second site has it too.
        steady_db = float(law.level(_ALWAYS)[0])
        law = Mapped(law, lambda level_db: steady_db + lessen(level_db - steady_db))
        warnings = [*warnings, *diversity_warnings, *_unlike_rain(attenuation.law)]
    return replace(attenuation, law=law, warnings=warnings)


def own_path(fade: Fade, path: SlantPath) -> SlantPath:
    """Return the path with the fade's own `elevation_deg`, if any, in place of the victim's."""
    return path if fade.elevation_deg is None else replace(path, elevation_deg=fade.elevation_deg)


def _noise_ratio(fade: Fade, path: SlantPath) -> float:
    """Return the noise that an opaque sky would add, as a linear ratio to the clear-sky noise.

    It is 0 without `sky_noise`. With it, an uplink or a path with no noise temperature raises
    `StudyError`.
    """
    if not fade.sky_noise:
        return 0.0
    with under("sky_noise"):
        if path.is_uplink:
            raise StudyError("is for a downlink: a satellite sees the warm Earth in any weather")
        noise_k = needed(path.noise_temperature_k, "victim.noise_temperature_k")
    return (fade.medium_temperature_k - _COSMIC_K) / noise_k


def _unlike_rain(law: Law) -> list[str]:
    """Return a warning if a fade that gets a diversity gain is too common to be rain alone."""
    median_db = float(law.level(np.array([0.5]))[0])
    if median_db - law.level(_ALWAYS)[0] <= _SLIGHT_DB:
        return []
    return [
        f"P.618's diversity gain is for rain alone, but this fade exceeds {median_db:.2g} dB for "
        "half of the time. Any gas or cloud in it gets the gain too, which understates the fade."
    ]


def _not_negative(level_db: Floats) -> Floats:
    return np.maximum(level_db, 0.0)
