"""Checks that a model has the properties that mcsim relies on.

Each check returns nothing, or raises an `AssertionError` that says what is wrong.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mcsim.analyses.sharing.interferers.scipy_interferer import ScipyInterferer
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.base.errors import StudyError
from mcsim.link.faded import fading
from mcsim.link.victim import Victim
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.law import Law
from mcsim.probability.tilt import Tilt
from mcsim.radio.antennas.antenna import Antenna
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.scipy_fade import ScipyFade
from mcsim.radio.gain_table import GainTable

_SAMPLES, _RISK = 100_000, 1e-7
_FRACTIONS = np.geomspace(1e-7, 0.9, 15)
# The most by which a distribution's cells and a histogram's bins may move a level.
_SLACK_DB = 0.03


def check_fade(fade: Fade | Any, victim: Victim | None = None) -> None:
    """Raise `AssertionError` unless a fade model gives a sound distribution.

    The attenuation must not be negative or NaN, and must not rise with the percentage of time. The
    probabilities must add up to 1, and random samples must agree with the distribution that the
    analytic method uses, down to 1e-7 of the time.

    `fade` is a `Fade`, or a frozen scipy distribution of the attenuation in dB. Give a `victim` if
    the fade needs a path, as P.618 does.
    """
    with _as_assertion():
        own = fade if isinstance(fade, Fade) else ScipyFade(distribution=fade)
        law = fading(own, victim or Victim())
    negative = [each for each in law.attenuation.warnings if "negative" in each]
    _require(not negative, "".join(negative))
    _check_law(law)


def check_interferer(interferer: StatisticalInterferer | Any) -> None:
    """Raise `AssertionError` unless an interferer gives a sound distribution of I/N.

    The I/N must not be NaN, and must not rise with the percentage of time. The probabilities must
    add up to 1, and random samples must agree with the distribution that the analytic method uses,
    down to 1e-7 of the time.

    `interferer` is a `StatisticalInterferer`, or a frozen scipy distribution of I/N in dB.
    """
    with _as_assertion():
        is_own = isinstance(interferer, StatisticalInterferer)
        law = law_of(interferer if is_own else ScipyInterferer(distribution=interferer))
    _check_law(law)


def check_antenna(antenna: Antenna, frequency_ghz: float, most_mean_dbi: float = 10.0) -> None:
    """Raise `AssertionError` unless an antenna pattern is sound at this frequency.

    The pattern must pass its own `check`, and give a finite, repeatable gain from 0 to 180 degrees.
    It must be smooth enough to tabulate within 0.01 dB, apart from a few steps. Its mean gain over
    all directions must be at most `most_mean_dbi`. A real antenna's mean is at most 0 dBi, and an
    envelope's is a few dB more.
    """

    def gain_dbi(angle_deg: Floats) -> Floats:
        return antenna.off_axis_gain_dbi(angle_deg, frequency_ghz)

    with _as_assertion():
        antenna.check(frequency_ghz)
        table = GainTable(antenna, frequency_ghz)
    angles_deg = 180 * np.linspace(0, 1, 20_001, dtype=np.float64) ** 3
    exact_dbi = _checked_elementwise(gain_dbi, angles_deg)
    _require(np.isfinite(exact_dbi).all(), "The gain is not finite at every angle.")
    errors_db = to_db(table.at((2 * np.sin(np.radians(angles_deg) / 2)) ** 2)) - exact_dbi
    # A step in a pattern is smoothed over the few angles next to it.
    _require(np.mean(np.abs(errors_db) > 0.01) < 0.002, "The pattern is too fine to tabulate.")
    mean_dbi = to_db(np.trapezoid(from_db(exact_dbi), -np.cos(np.radians(angles_deg))) / 2)
    _require(bool(mean_dbi <= most_mean_dbi), f"The mean gain is {mean_dbi:.1f} dBi.")


def _check_law(law: Law) -> None:
    """Require levels that never rise with the time, unit mass, and samples that agree.

    The samples are drawn by importance sampling, so that they reach the rare levels.
    """
    levels_db = _checked_elementwise(law.level, np.geomspace(1e-14, 1 - 1e-9, 5000))
    _require(not np.any(levels_db[1:] > levels_db[:-1] + 1e-6), "The level rises with the time.")
    distribution = law.distribution
    _require(math.isclose(distribution.mass, 1), f"The mass is {distribution.mass}, not 1.")
    fractions, weights = Tilt(_FRACTIONS[0]).draw_for(law, np.random.default_rng(0), _SAMPLES)
    _require(not np.isnan(drawn_db := law.level(fractions)).any(), "A sample is NaN.")
    tail = Tail(Histogram.of(drawn_db, weights), is_focused=True)
    for fraction in _FRACTIONS:
        level_db, (_, low, high) = distribution.level(fraction), tail.level(fraction, _RISK, _RISK)
        _require(
            low - _SLACK_DB <= level_db <= high + _SLACK_DB,
            f"For {100 * fraction:.2g} % of the time the distribution exceeds {level_db:.2f} dB, "
            f"and its samples {low:.2f} to {high:.2f} dB.",
        )


def _checked_elementwise(function: Callable[[Floats], Floats], given: Floats) -> Floats:
    """Return `function(given)`, requiring that each value depends on its own input alone.

    The analytic method passes sorted arrays and the simulation unsorted ones, so the order must not
    matter. No value may be NaN.
    """
    found, order = function(given.copy()), np.random.default_rng(0).permutation(len(given))[::2]
    _require(not np.isnan(found).any(), "A value is NaN.")
    is_same = np.allclose(function(given[order]), found[order], rtol=1e-9, atol=1e-6)
    _require(is_same, "A value depends on chance, or on the other entries of the array.")
    return found


def _require(holds: bool | np.bool_, problem: str) -> None:
    if not holds:
        raise AssertionError(problem)


@contextmanager
def _as_assertion() -> Iterator[None]:
    """Turn a `StudyError` raised in the block into an `AssertionError` with the same message."""
    try:
        yield
    except StudyError as error:
        raise AssertionError(str(error)) from None
