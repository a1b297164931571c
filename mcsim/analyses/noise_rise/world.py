"""The world map of dT/T, from which the plot and the means over time are made."""

import numpy as np

from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.search import nodes
from mcsim.base.arrays import Floats

MAP_STEP_DEG = 2.0
LATITUDES_DEG = np.arange(-90, 91, MAP_STEP_DEG)
LONGITUDES_DEG = np.arange(-180, 180, MAP_STEP_DEG)
# No margin rests on the map, so its quadrature may use cells that are this many times wider.
_COARSENESS = 2.5


def world_map(model: Model) -> Floats:
    """Return linear dT/T by the sub-satellite point's latitude and longitude, and by channel."""
    terms = Field(model, _COARSENESS, is_merged=True).at(nodes(LATITUDES_DEG, LONGITUDES_DEG))
    return model.rises(terms).reshape(len(LATITUDES_DEG), len(LONGITUDES_DEG), -1)
