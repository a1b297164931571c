"""A fade on one path: from the attenuation to the loss of C/N."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.probability.law import Fixed, Law
from mcsim.radio.fades.power_control import PowerControl, residual_fade_db

DEEPEST_DB = 500.0
# A warning is due once the time that a model does not cover is this share of a limit's time, or the
# drop at the model's common end is this share of the limit's level.
_SHARE_OF_TIME, _SHARE_OF_LEVEL = 0.01, 0.1


@dataclass(frozen=True)
class Attenuation:
    """The distribution of a path's attenuation in dB, `law`, with the warnings that go with it.

    `covered` holds the smallest and largest fractions of time that the model describes, or is None
    if it describes them all. `name` is what warnings call the model. `absorption` is the
    attenuation without scintillation, or None if there is no scintillation.
    """

    law: Law
    warnings: list[str] = field(default_factory=list)
    covered: tuple[float, float] | None = None
    name: str = ""
    absorption: Law | None = None


@dataclass(frozen=True, eq=False)
class Fading(Law):
    """The distribution of the loss of C/N that a fade causes, in dB, which S.1323 calls x.

    The loss is the attenuation that power control leaves, plus the rise in sky noise. By default it
    is always 0 dB. `noise_ratio` is the noise that an opaque sky would add, as a linear ratio to
    the clear-sky noise. `is_shared` says that the interference crosses the same fade as the
    carrier.
    """

    attenuation: Attenuation = field(default_factory=lambda: Attenuation(Fixed(0.0)))
    noise_ratio: float = 0.0
    power_control: PowerControl | None = None
    is_shared: bool = False

    def level(self, fraction: Floats) -> Floats:
        """Return the loss of C/N in dB that is exceeded for each fraction of the time."""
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
        """Return the dB by which I/N falls if the interference crosses the same fade.

        The fade is the one exceeded for each `fraction` of the time. It both absorbs the
        interference and raises any sky noise. Scintillation is left out, as it differs from path to
        path.
        """
        absorption_db = (self.attenuation.absorption or self.attenuation.law).level(fraction)
        return absorption_db + self._noise_rise_db(absorption_db)

    def rain_db(self, fraction: Floats) -> Floats:
        """Return the attenuation exceeded for each fraction of the time, over that of dry weather.

        Dry weather begins where the model's percentages end. Any gas and cloud remain there.
        """
        law, covered = self.attenuation.law, self.attenuation.covered
        dry = min((covered[1] if covered else 1) * (1 + 1e-9), 1 - 1e-9)
        return law.level(fraction) - law.level(np.array([dry]))

    def breaks(self) -> Floats:
        """Return the fractions of time at which the loss bends or jumps, with power control's."""
        law, control = self.attenuation.law, self.power_control
        if not control:
            return law.breaks()
        corners_db = [control.threshold_db, control.threshold_db + control.range_db]
        return np.append(law.breaks(), law.distribution.exceedance(corners_db))

    def out_of_range(self, level_db: float, fraction: float | None) -> list[str]:
        """Return warnings if a limit depends on percentages that the model does not cover.

        The limit lets the degradation exceed `level_db` for `fraction` of the time. `fraction` is
        None for a limit on mean throughput.
        """
        return out_of_range([self], level_db, fraction)

    def beyond_deepest(self, level_db: float, fraction: float | None) -> str:
        """Return a warning if a limit at `level_db` lies beyond the model's deepest fade, or "".

        There is no warning if the time beyond the model is under 1 % of the `fraction` that the
        limit allows, or if `fraction` is None. The text is meant to follow the criterion's name.
        """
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
        """Return a warning if a limit depends on fades commoner than the model covers, or "".

        The loss drops abruptly at the model's largest percentage. That matters if the drop is over
        a tenth of `level_db`, or if the limit's `fraction` of the time reaches the drop. The text
        is meant to follow the criterion's name.
        """
        if self.attenuation.covered is None or (commonest := self.attenuation.covered[1]) >= 1:
            return ""
        inside_db, outside_db = self.level(commonest * np.array([1 - 1e-9, 1 + 1e-9]))
        drop_db = inside_db - outside_db
        # A limit at exactly the model's largest percentage may be judged at the foot of the drop.
        allows_more = fraction is not None and fraction > commonest * (1 - 1e-9)
        if drop_db <= _SHARE_OF_LEVEL * level_db and not (allows_more and drop_db > 0.01):
            return ""
        return (
            f"leans on fades commoner than {100 * commonest:g} % of the time, where "
            f"{self.attenuation.name} ends; the {drop_db:.2g} dB that it gives there is taken to "
            "fall to 0 beyond."
        )

    def _noise_rise_db(self, absorption_db: Floats) -> Floats | float:
        """Return the rise in noise in dB, by P.618, section 3, which leaves out scintillation."""
        if not self.noise_ratio:
            return 0.0
        return to_db(1 + self.noise_ratio * (1 - from_db(-absorption_db)))


def out_of_range(classes: Sequence[Fading], level_db: float, fraction: float | None) -> list[str]:
    """Return warnings if a limit depends on percentages that a fade model does not cover.

    `classes` holds the fade for each class of elevation, in order. There is at most one warning for
    each end of the model, with the figures of the affected class nearest to the middle. The limit
    lets the degradation exceed `level_db` for `fraction` of the time. `fraction` is None for a
    limit on mean throughput, which the rarest fades hardly move.
    """
    order = sorted(range(len(classes)), key=lambda index: abs(index - len(classes) // 2))
    found = (
        next(filter(None, (check(classes[index], level_db, fraction) for index in order)), "")
        for check in (Fading.beyond_deepest, Fading.beyond_commonest)
    )
    return [warning for warning in found if warning]
