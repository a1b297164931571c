"""A Walker shell of circular orbits."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number
from mcsim.orbits.earth import EARTH_RADIUS_KM


class Shell(Keys):
    """`planes` planes of `per_plane` satellites, their nodes spread over `node_spread_deg`.

    Its state is two offsets: one added to every argument of latitude, and one to every node.
    """

    altitude_km: Annotated[Number, Field(ge=100, le=100_000)]
    inclination_deg: Annotated[Number, Field(ge=0, le=180)]
    planes: Annotated[Count, Field(ge=1)]
    per_plane: Annotated[Count, Field(ge=1)]
    phasing: Annotated[Count, Field(ge=0)] = 0
    node_spread_deg: Annotated[Number, Field(gt=0, le=360)] = 360.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.phasing >= self.planes:
            raise StudyError(
                f"must be below planes ({self.planes}), not {self.phasing}; "
                "it is Walker's whole number F, not an angle",
                ("phasing",),
            )
        return self

    @property
    def radius_km(self) -> float:
        return EARTH_RADIUS_KM + self.altitude_km

    @property
    def satellites(self) -> int:
        return self.planes * self.per_plane

    @property
    def spacing_rad(self) -> float:
        """The angle between neighbours in a plane."""
        return math.tau / self.per_plane

    @property
    def nodes_rad(self) -> Floats:
        return np.arange(self.planes, dtype=np.float64) * (
            math.radians(self.node_spread_deg) / self.planes
        )

    @property
    def leads_rad(self) -> Floats:
        """The argument of latitude of each plane's first satellite."""
        return np.arange(self.planes, dtype=np.float64) * (
            self.spacing_rad * self.phasing / self.planes
        )

    @property
    def periods_rad(self) -> tuple[float, float]:
        """The ranges of the two offsets that hold every state of the shell once."""
        return self.spacing_rad, math.tau / (self.planes if self.node_spread_deg == 360 else 1)
