"""Rain, and optionally gas, cloud and scintillation, by Recommendation ITU-R P.618-13."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, Switch, exactly_one
from mcsim.probability.law import LogTable
from mcsim.radio.fades import climate
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.fading import Attenuation
from mcsim.radio.path import SlantPath, needed

_TILT_DEG = {"horizontal": 0.0, "circular": 45.0, "vertical": 90.0}
_RAIN_GHZ, _SCINTILLATION_GHZ = (1, 55), (4, 20)
_LOWEST_CLEAR_AIR_DEG = 5
# Forty rows to a decade keep the table within 0.02 dB of the model, even at 170 dB.
_RAIN_PERCENT = np.append(5.0, 10 ** (np.arange(27, -121, -1) / 40))
_ANCHOR = int(np.argmin(np.abs(_RAIN_PERCENT - 0.01)))
# Rain stops at 5 %, which stands twice so that the table can step there.
_DRY_PERCENT = np.geomspace(50, 5, 21)


class P618Fade(Fade):
    """The site, the frequency and the elevation come from the victim."""

    model: Literal["P.618"] = "P.618"
    polarisation: Literal["horizontal", "vertical", "circular"] | None = None
    tilt_deg: Annotated[Number, Field(ge=-90, le=90)] | None = None
    gas: Switch = False
    cloud: Switch = False
    scintillation: Switch = False
    dish_m: Annotated[Number, Field(gt=0, le=500)] | None = None
    height_km: Annotated[Number, Field(ge=-0.5, le=9)] | None = None
    rain_rate_mm_h: Annotated[Number, Field(ge=0, le=300)] | None = None

    @model_validator(mode="after")
    def _check_polarisation(self) -> Self:
        exactly_one(self, "polarisation", "tilt_deg")
        if self.reference_elevation_deg is not None:
            problem = "has no use here, as P.618 follows the elevation itself; remove it"
            raise StudyError(problem, ("reference_elevation_deg",))
        if self.dish_m is not None and not self.scintillation:
            raise StudyError("has no effect without scintillation = true", ("dish_m",))
        return self

    def _depends_on_elevation(self) -> bool:
        return True

    def _check(self, path: SlantPath) -> None:
        super()._check(path)
        self._link(self._own(path))

    def _attenuation(self, path: SlantPath) -> Attenuation:
        link = self._link(path)
        tilt_deg = _TILT_DEG[self.polarisation] if self.polarisation else self.tilt_deg or 0.0
        rain_db = climate.rain_db(link, _RAIN_PERCENT, tilt_deg, self.rain_rate_mm_h)
        percent, total_db, rest_db = _RAIN_PERCENT, _never_falling(rain_db), 0.0
        peak = int(np.argmax(total_db)) if total_db.any() else -1
        if self.gas or self.cloud or self.scintillation:
            percent = np.append(_DRY_PERCENT, percent)
            rain_db = np.append(np.zeros(len(_DRY_PERCENT)), total_db)
            gas_db, cloud_db, flicker_db = climate.clear_air_db(
                link, percent, self.gas, self.cloud, self.scintillation
            )
            # Section 2.5.
            total_db = np.maximum.accumulate(gas_db + np.hypot(rain_db + cloud_db, flicker_db))
            rest_db = total_db[0]
        law = LogTable(total_db, percent / 100, rest_db)
        covered = (_RAIN_PERCENT[peak] / 100, _RAIN_PERCENT[0] / 100)
        return Attenuation(law, self._warnings(link), covered, "P.618's rain model")

    def _link(self, path: SlantPath) -> climate.Link:
        site_deg = needed(path.site_deg, "victim.station")
        frequency_ghz = needed(path.frequency_ghz, "victim.frequency_ghz")
        elevation_deg = needed(path.elevation_deg, "fade.elevation_deg or victim.satellite")
        if not _RAIN_GHZ[0] <= frequency_ghz <= _RAIN_GHZ[1]:
            raise StudyError(
                f"P.618 covers {_RAIN_GHZ[0]} to {_RAIN_GHZ[1]} GHz, not {frequency_ghz:g}; "
                "give the fade as a table"
            )
        for key in ("gas", "cloud", "scintillation"):
            if getattr(self, key) and elevation_deg < _LOWEST_CLEAR_AIR_DEG:
                raise StudyError(
                    f"is modelled from {_LOWEST_CLEAR_AIR_DEG} degrees of elevation up, not at "
                    f"{elevation_deg:.1f}; turn it off, or give the fade as a table",
                    (key,),
                )
        dish_m = self.dish_m or path.diameter_m
        if self.scintillation and dish_m is None:
            raise StudyError("needs the earth station's dish; add dish_m", ("scintillation",))
        return climate.Link(*site_deg, frequency_ghz, elevation_deg, self.height_km, dish_m or 1.0)

    def _warnings(self, link: climate.Link) -> list[str]:
        low, high = _SCINTILLATION_GHZ
        if not self.scintillation or low <= link.frequency_ghz <= high:
            return []
        return [
            f"P.618's scintillation is meant for {low} to {high} GHz, and is used here at "
            f"{link.frequency_ghz:g} GHz."
        ]


def _never_falling(rain_db: Floats) -> Floats:
    """In very heavy rain the formula turns back at small percentages, as no distribution can.

    Its value at 0.01 %, from which it scales the rest, is kept, and so is that at 0.001 % unless
    it is the lower. A hump between the two is cut off.
    """
    rising_db = np.maximum.accumulate(rain_db)
    return np.asarray(np.minimum(rising_db, max(rising_db[_ANCHOR], rain_db[-1])))
