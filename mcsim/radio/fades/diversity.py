"""Site diversity, by the diversity gain of Recommendation ITU-R P.618, section 2.2.4.2."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number
from mcsim.radio.fades.fading import DEEPEST_DB
from mcsim.radio.path import SlantPath, needed

_WIDEST_KM = 20
_BAND_GHZ = (10, 30)


class Diversity(Keys):
    """Site diversity: a second earth station, so that the link can use the less faded path.

    The rain attenuation falls by the diversity gain of ITU-R P.618, section 2.2.4.2, which is meant
    for separations of up to 20 km.
    """

    separation_km: Annotated[Number, Field(ge=0, le=1000)] = described(
        "The distance between the two stations."
    )
    baseline_deg: Annotated[Number, Field(ge=0, le=90)] = described(
        "The angle between the path's azimuth and the line between the stations.", default=0.0
    )


def diversity_relief(
    diversity: Diversity, path: SlantPath
) -> tuple[Callable[[Floats], Floats], list[str]]:
    """Return a function from one site's attenuation to the better site's, and any warnings.

    Both attenuations are in dB, and the function never falls, even where P.618's formula would.
    Raises `StudyError` if the path has no frequency or no elevation.
    """
    frequency_ghz = needed(path.frequency_ghz, "victim.frequency_ghz")
    elevation_deg = needed(path.elevation_deg, "fade.elevation_deg or victim.satellite")
    single_db = np.linspace(0, math.sqrt(2 * DEEPEST_DB), 4001) ** 2
    a = 0.78 * single_db - 1.94 * (1 - np.exp(-0.11 * single_db))
    b = 0.59 * (1 - np.exp(-0.1 * single_db))
    gain_db = a * (1 - np.exp(-b * diversity.separation_km)) * math.exp(-0.025 * frequency_ghz)
    gain_db *= (1 + 0.006 * elevation_deg) * (1 + 0.002 * diversity.baseline_deg)
    joint_db = np.maximum.accumulate(single_db - gain_db)

    warnings = []
    if diversity.separation_km > _WIDEST_KM or not _BAND_GHZ[0] <= frequency_ghz <= _BAND_GHZ[1]:
        warnings.append(
            f"P.618's diversity gain is meant for up to {_WIDEST_KM} km at {_BAND_GHZ[0]} to "
            f"{_BAND_GHZ[1]} GHz; it is used here for {diversity.separation_km:g} km at "
            f"{frequency_ghz:g} GHz."
        )
    if np.any(joint_db > single_db - gain_db):
        warnings.append(
            "At this frequency and elevation P.618's diversity gain grows faster than the fade "
            "itself. The fade is kept from falling, but is likely to be understated."
        )
    return lambda level_db: np.asarray(np.interp(level_db, single_db, joint_db)), warnings
