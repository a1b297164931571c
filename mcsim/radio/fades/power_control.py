"""Power control against a fade."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number


class PowerControl(Keys):
    """From an attenuation of `threshold_db` on, the transmitter makes up `range_db` of it."""

    threshold_db: Annotated[Number, Field(ge=0, le=200)] = described(
        "The attenuation from which the transmitter raises its power.", default=0.0
    )
    range_db: Annotated[Number, Field(ge=0, le=200)] = described(
        "The most by which it can raise its power."
    )


def residual_fade_db(control: PowerControl, attenuation_db: Floats) -> Floats:
    # Written so that the level that the control holds is the threshold to the last bit.
    held_db = np.minimum(attenuation_db, control.threshold_db)
    return np.asarray(np.maximum(held_db, attenuation_db - control.range_db))
