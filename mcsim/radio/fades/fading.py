"""A fade on one path: from the attenuation to the loss of C/N."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.probability.law import Fixed, Law
from mcsim.radio.fades.power_control import PowerControl, residual_fade_db

DEEPEST_DB = 500.0
# A result leans on what a model does not cover once that is this share of a limit's time or level.
_SHARE_OF_TIME, _SHARE_OF_LEVEL = 0.01, 0.1


@dataclass(frozen=True)
class Attenuation:
    """The attenuation of a path in dB, with the warnings that go with it.

    `covered` gives the rarest and commonest fractions of time that the model, `name`, describes.
    `absorption` is the attenuation without scintillation, or None where the two are the same.
    """

    law: Law
    warnings: list[str] = field(default_factory=list)
    covered: tuple[float, float] | None = None
    name: str = ""
    absorption: Law | None = None


@dataclass(frozen=True, eq=False)
class Fading(Law):
    """S.1323's x. `noise_ratio` is the noise that an opaque sky would add, over the link's own."""

    attenuation: Attenuation = field(default_factory=lambda: Attenuation(Fixed(0.0)))
    noise_ratio: float = 0.0
    power_control: PowerControl | None = None
    is_shared: bool = False

    def level(self, fraction: Floats) -> Floats:
        attenuation_db = self.attenuation.law.level(fraction)
        control = self.power_control
        carrier_db = residual_fade_db(control, attenuation_db) if control else attenuation_db
        if not self.noise_ratio:
            return carrier_db
        absorption = self.attenuation.absorption
        return carrier_db + self._noise_rise_db(
            absorption.level(fraction) if absorption else attenuation_db
        )

    def relief_db(self, fraction: Floats) -> Floats:
        """How far I/N falls, in dB, when the interference crosses the same fade.

        Scintillation differs from one path to the next, so it does not weaken the interference.
        """
        absorption_db = (self.attenuation.absorption or self.attenuation.law).level(fraction)
        return absorption_db + self._noise_rise_db(absorption_db)

    def breaks(self) -> Floats:
        law, control = self.attenuation.law, self.power_control
        if not control:
            return law.breaks()
        corners_db = [control.threshold_db, control.threshold_db + control.range_db]
        return np.append(law.breaks(), law.distribution.exceedance(corners_db))

    def out_of_range(self, level_db: float, fraction: float | None) -> list[str]:
        """How a limit on the time beyond `level_db` leans on percentages outside the model."""
        return out_of_range([self], level_db, fraction)

    def beyond_deepest(self, level_db: float, fraction: float | None) -> str:
        """A warning if the limit needs fades deeper than the model gives; else nothing."""
        if self.attenuation.covered is None or fraction is None:
            return ""
        rarest = self.attenuation.covered[0]
        deepest_db = self.level(np.array([rarest * (1 - 1e-9)]))[0]
        if level_db <= deepest_db or rarest < _SHARE_OF_TIME * fraction:
            return ""
        return (
            f"looks at {level_db:g} dB of degradation, but {self.attenuation.name} ends at "
            f"{deepest_db:.3g} dB and {100 * rarest:.3g} % of the time; no fade is taken to be "
            "deeper."
        )

    def beyond_commonest(self, level_db: float, fraction: float | None) -> str:
        """A warning if the limit needs fades commoner than the model gives; else nothing."""
        if self.attenuation.covered is None or (commonest := self.attenuation.covered[1]) >= 1:
            return ""
        inside_db, outside_db = self.level(commonest * np.array([1 - 1e-9, 1 + 1e-9]))
        drop_db = inside_db - outside_db
        # A limit on the drop itself may be judged on its lower side.
        allows_more = fraction is not None and fraction > commonest * (1 - 1e-9)
        if drop_db <= _SHARE_OF_LEVEL * level_db and not (allows_more and drop_db > 0.01):
            return ""
        return (
            f"leans on fades commoner than {100 * commonest:g} % of the time, where "
            f"{self.attenuation.name} ends; the {drop_db:.2g} dB that it gives there is taken to "
            "fall to 0 beyond."
        )

    def _noise_rise_db(self, absorption_db: Floats) -> Floats | float:
        """By P.618, section 3, whose attenuation leaves out scintillation."""
        if not self.noise_ratio:
            return 0.0
        return to_db(1 + self.noise_ratio * (1 - from_db(-absorption_db)))


def out_of_range(classes: Sequence[Fading], level_db: float, fraction: float | None) -> list[str]:
    """How a limit leans on percentages outside the model, in any of the classes of elevation.

    Each warning gives the figures of the class nearest to the middle that earns it. `fraction` is
    None for a limit on mean throughput, which the rarest fades hardly move.
    """
    order = sorted(range(len(classes)), key=lambda index: abs(index - len(classes) // 2))
    found = (
        next(filter(None, (check(classes[index], level_db, fraction) for index in order)), "")
        for check in (Fading.beyond_deepest, Fading.beyond_commonest)
    )
    return [warning for warning in found if warning]
