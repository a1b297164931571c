"""A fade on one path: from the attenuation to the loss of C/N."""

from dataclasses import dataclass, field

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.probability.law import Fixed, Law
from mcsim.radio.fades.power_control import PowerControl

DEEPEST_DB = 500.0
# A result leans on what a model does not cover once that is this share of a limit's time or level.
_SHARE_OF_TIME, _SHARE_OF_LEVEL = 0.01, 0.1


@dataclass(frozen=True)
class Attenuation:
    """`covered` gives the rarest and commonest fractions of time that `name` says anything of."""

    law: Law
    warnings: list[str] = field(default_factory=list)
    covered: tuple[float, float] | None = None
    name: str = ""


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
        carrier_db = control._residual_db(attenuation_db) if control else attenuation_db
        return carrier_db + self._noise_rise_db(attenuation_db)

    def relief_db(self, fraction: Floats) -> Floats:
        """How far I/N falls when the interference crosses the same fade."""
        attenuation_db = self.attenuation.law.level(fraction)
        return attenuation_db + self._noise_rise_db(attenuation_db)

    def breaks(self) -> Floats:
        law, control = self.attenuation.law, self.power_control
        if not control:
            return law.breaks()
        corners_db = [control.threshold_db, control.threshold_db + control.range_db]
        return np.append(law.breaks(), law.distribution.exceedance(corners_db))

    def out_of_range(self, level_db: float, fraction: float) -> list[str]:
        """How a limit on the time beyond `level_db` leans on percentages outside the model."""
        if self.attenuation.covered is None:
            return []
        rarest, commonest = self.attenuation.covered
        edges = np.array([rarest * (1 - 1e-9), commonest * (1 - 1e-9), commonest * (1 + 1e-9)])
        deepest_db, inside_db, outside_db = self.level(edges)
        name, found = self.attenuation.name, []
        if level_db > deepest_db and rarest >= _SHARE_OF_TIME * fraction:
            found.append(
                f"looks at {level_db:g} dB of degradation, but {name} ends at {deepest_db:.3g} dB "
                f"and {100 * rarest:.3g} % of the time; no fade is taken to be deeper."
            )
        drop_db = inside_db - outside_db
        if drop_db > _SHARE_OF_LEVEL * level_db or (drop_db > 0.01 and fraction > commonest):
            found.append(
                f"leans on fades commoner than {100 * commonest:g} % of the time, where {name} "
                f"ends; the {drop_db:.2g} dB that it gives there is taken to fall to 0 beyond."
            )
        return found

    def _noise_rise_db(self, attenuation_db: Floats) -> Floats | float:
        if not self.noise_ratio:
            return 0.0
        return to_db(1 + self.noise_ratio * (1 - from_db(-attenuation_db)))
