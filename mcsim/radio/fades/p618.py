"""Rain, and optionally gas, cloud and scintillation, by Recommendation ITU-R P.618-13."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, Switch, exactly_one
from mcsim.probability.law import Law, LogTable
from mcsim.radio.fades import climate
from mcsim.radio.fades.diversity import diversity_relief
from mcsim.radio.fades.fade import Fade, at_better_site, check_path, own_path, scales_with_elevation
from mcsim.radio.fades.fading import Attenuation
from mcsim.radio.path import SlantPath, needed

_TILT_DEG = {"horizontal": 0.0, "circular": 45.0, "vertical": 90.0}
_RAIN_GHZ, _SCINTILLATION_GHZ = (1, 55), (4, 20)
_LOWEST_CLEAR_AIR_DEG = 5
# Forty rows to a decade keep the table within 0.02 dB of the model, even at 170 dB.
_RAIN_PERCENT = np.append(5.0, 10 ** (np.arange(27, -121, -1) / 40))
# The row for 0.01 %.
_ANCHOR = int(np.argmin(np.abs(_RAIN_PERCENT - 0.01)))
# The percentages with no rain. 5 % is in both lists, so that the table can step there.
_DRY_PERCENT = np.geomspace(50, 5, 21)


class P618Fade(Fade):
    """Rain attenuation by ITU-R P.618-13, with gas, cloud and scintillation if they are asked for.

    The site, the frequency (1 to 55 GHz) and the elevation come from the victim. The rain model
    covers 0.001 to 5 % of the year: rarer fades are held at its deepest level, and commoner ones
    have no rain.
    """

    model: Literal["P.618"] = described(
        "The name that chooses this model in a study file.", default="P.618"
    )
    polarisation: Literal["horizontal", "vertical", "circular"] | None = described(
        "The wanted carrier's polarisation. Give this or `tilt_deg`.", default=None
    )
    tilt_deg: Annotated[Number, Field(ge=-90, le=90)] | None = described(
        "The tilt of a linear polarisation from the horizontal, at the site.", default=None
    )
    gas: Switch = described(
        "Whether to count the attenuation by gases. It counts in clear sky too, so turn it on "
        "only if `clear_sky_cn_db` or the budget's `losses_db` leaves it out.",
        default=False,
    )
    cloud: Switch = described("Whether to count the attenuation by clouds.", default=False)
    scintillation: Switch = described("Whether to count tropospheric scintillation.", default=False)
    dish_m: Annotated[Number, Field(gt=0, le=500)] | None = described(
        "The earth station's diameter, for scintillation. By default it is that of a downlink "
        "victim's antenna.",
        default=None,
    )
    height_km: Annotated[Number, Field(ge=-0.5, le=9)] | None = described(
        "The site's height above sea level, which comes from the ITU's map by default.",
        default=None,
    )
    rain_rate_mm_h: Annotated[Number, Field(ge=0, le=300)] | None = described(
        "The rain rate that is exceeded for 0.01 % of the year, which comes from the ITU's map "
        "by default.",
        default=None,
    )

    @model_validator(mode="after")
    def _check_polarisation(self) -> Self:
        exactly_one(self, "polarisation", "tilt_deg")
        if self.reference_elevation_deg is not None:
            problem = "has no use here, as P.618 follows the elevation itself; remove it"
            raise StudyError(problem, ("reference_elevation_deg",))
        if self.dish_m is not None and not self.scintillation:
            raise StudyError("has no effect without scintillation = true", ("dish_m",))
        return self


@scales_with_elevation.register
def _p618_fade_scales_with_elevation(fade: P618Fade) -> bool:
    return True


@check_path.register
def _p618_fade_check(fade: P618Fade, path: SlantPath) -> None:
    check_path.dispatch(Fade)(fade, path)
    _link(fade, own_path(fade, path))


@at_better_site.register
def _p618_fade_at_better_site(fade: P618Fade, path: SlantPath) -> Attenuation:
    """Return P.618's total attenuation, with any diversity gain taken off the rain alone."""
    link = _link(fade, path)
    tilt_deg = _TILT_DEG[fade.polarisation] if fade.polarisation else fade.tilt_deg or 0.0
    rain_db = _never_falling(climate.rain_db(link, _RAIN_PERCENT, tilt_deg, fade.rain_rate_mm_h))
    peak = int(np.argmax(rain_db)) if rain_db.any() else -1
    covered = (_RAIN_PERCENT[peak] / 100, _RAIN_PERCENT[0] / 100)
    warnings = _warnings(fade, link, "uplink" if path.is_uplink else "downlink")
    if fade.diversity:
        lessen, diversity_warnings = diversity_relief(fade.diversity, path)
        rain_db, warnings = lessen(rain_db), warnings + diversity_warnings
    total, absorption = _with_clear_air(fade, link, rain_db)
    return Attenuation(total, warnings, covered, "P.618's rain model", absorption)


def _with_clear_air(fade: P618Fade, link: climate.Link, rain_db: Floats) -> tuple[Law, Law | None]:
    """Return the distributions of the total attenuation with and without scintillation.

    The parts combine as in section 2.5 of P.618-13. `rain_db` holds the rain at each of
    `_RAIN_PERCENT`. The second distribution is None if the fade has no scintillation.
    """
    if not (fade.gas or fade.cloud or fade.scintillation):
        return LogTable(rain_db, _RAIN_PERCENT / 100, 0.0), None
    percent = np.append(_DRY_PERCENT, _RAIN_PERCENT)
    gas_db, cloud_db, scintillation_db = climate.clear_air_db(
        link, percent, fade.gas, fade.cloud, fade.scintillation
    )
    water_db = np.append(np.zeros(len(_DRY_PERCENT)), rain_db) + cloud_db

    def law(levels_db: Floats) -> Law:
        return LogTable(np.maximum.accumulate(levels_db), percent / 100, levels_db[0])

    total = law(gas_db + np.hypot(water_db, scintillation_db))
    return total, law(gas_db + water_db) if fade.scintillation else None


def _link(fade: P618Fade, path: SlantPath) -> climate.Link:
    """Return the path as itur takes it. Raises `StudyError` if it is incomplete or out of range."""
    site_deg = needed(path.site_deg, "victim.station")
    frequency_ghz = needed(path.frequency_ghz, "victim.frequency_ghz")
    elevation_deg = needed(path.elevation_deg, "fade.elevation_deg or victim.satellite")
    if not _RAIN_GHZ[0] <= frequency_ghz <= _RAIN_GHZ[1]:
        raise StudyError(
            f"P.618 covers {_RAIN_GHZ[0]} to {_RAIN_GHZ[1]} GHz, not {frequency_ghz:g}; "
            "give the fade as a table"
        )
    for key in ("gas", "cloud", "scintillation"):
        if getattr(fade, key) and elevation_deg < _LOWEST_CLEAR_AIR_DEG:
            raise StudyError(
                f"is modelled from {_LOWEST_CLEAR_AIR_DEG} degrees of elevation up, not at "
                f"{elevation_deg:.1f}; turn it off, or give the fade as a table",
                (key,),
            )
    dish_m = fade.dish_m or path.diameter_m
    if fade.scintillation and dish_m is None:
        raise StudyError("needs the earth station's dish; add dish_m", ("scintillation",))
    return climate.Link(*site_deg, frequency_ghz, elevation_deg, fade.height_km, dish_m or 1.0)


def _warnings(fade: P618Fade, link: climate.Link, way: str) -> list[str]:
    """Return warnings on P.618's edition and scintillation band. `way` is the link's direction."""
    found = []
    if parts := " and ".join(key for key in ("gas", "cloud") if getattr(fade, key)):
        found.append(
            f"The {way}'s fade has {parts} by P.618-13. Edition 14 is in force, and gives 0.17 "
            "to 1.45 dB less on its 48 examples with gas and cloud."
            + " Gas counts in clear sky too, so the clear-sky budget must leave it out."
            * fade.gas
        )
    low, high = _SCINTILLATION_GHZ
    if fade.scintillation and not low <= link.frequency_ghz <= high:
        found.append(
            f"P.618's scintillation is meant for {low} to {high} GHz, and is used here at "
            f"{link.frequency_ghz:g} GHz."
        )
    return found


def _never_falling(rain_db: Floats) -> Floats:
    """Return the rain attenuation at `_RAIN_PERCENT`, made never to fall as the percentage does.

    In very heavy rain P.618's formula peaks and then falls at small percentages, which no
    distribution can do. The attenuation is capped at the greater of its values at 0.001 % and at
    0.01 %, the percentage from which P.618 scales all the others.
    """
    rising_db = np.maximum.accumulate(rain_db)
    return np.asarray(np.minimum(rising_db, max(rising_db[_ANCHOR], rain_db[-1])))
