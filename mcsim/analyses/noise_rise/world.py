"""The world map of a noise-rise study. It is for the plot and the means over time."""

import numpy as np

from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.search import nodes
from mcsim.base.arrays import Floats

MAP_STEP_DEG = 2.0
LATITUDES_DEG = np.arange(-90, 91, MAP_STEP_DEG)
LONGITUDES_DEG = np.arange(-180, 180, MAP_STEP_DEG)
_COARSENESS = 2.5


def world_map(model: Model) -> Floats:
    """Linear dT/T by the latitude and longitude of the sub-satellite point, and by channel."""
    terms = Field(model, _COARSENESS, is_merged=True).at(nodes(LATITUDES_DEG, LONGITUDES_DEG))
    return model.rises(terms).reshape(len(LATITUDES_DEG), len(LONGITUDES_DEG), -1)
