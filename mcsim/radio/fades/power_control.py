"""Power control against a fade."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number


class PowerControl(Keys):
    """A transmitter that raises its power dB for dB to make up for attenuation above a threshold.

    Once its range is used up, further attenuation reaches the receiver in full.
    """

    threshold_db: Annotated[Number, Field(ge=0, le=200)] = described(
        "The attenuation from which the transmitter raises its power.", default=0.0
    )
    range_db: Annotated[Number, Field(ge=0, le=200)] = described(
        "The most by which the transmitter can raise its power."
    )


def residual_fade_db(control: PowerControl, attenuation_db: Floats) -> Floats:
    """Return the dB by which the received carrier still falls, for each attenuation in dB."""
    # In this form the result is exactly the threshold, with no rounding, while the control holds.
    held_db = np.minimum(attenuation_db, control.threshold_db)
    return np.asarray(np.maximum(held_db, attenuation_db - control.range_db))
