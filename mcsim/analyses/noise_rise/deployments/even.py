"""Devices spread evenly over a region."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.deployments.deployment import Amount, Deployment, unscaled_patches
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, exactly_one
from mcsim.orbits.earth import Longitude

_Latitude = Annotated[Number, Field(ge=-90, le=90)]
_LEAST_SIDE_DEG = 0.001


class EvenDeployment(Deployment):
    """Devices spread evenly by area between two parallels and two meridians.

    By default the region is the whole Earth, land and sea alike.
    """

    model: Literal["even"] = described(
        "The name that chooses this model in a study file.", default="even"
    )
    per_km2: Amount | None = described("In place of `count`, the density of devices.", default=None)
    south_deg: _Latitude = described("The latitude of the region's southern edge.", default=-90.0)
    north_deg: _Latitude = described("The latitude of the region's northern edge.", default=90.0)
    west_deg: Longitude = described(
        "The longitude of the region's western edge. The region runs eastwards from there, and "
        "may cross the date line.",
        default=-180.0,
    )
    east_deg: Longitude = described("The longitude of the region's eastern edge.", default=180.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "count", "per_km2")
        if self.north_deg < self.south_deg + _LEAST_SIDE_DEG:
            raise StudyError(f"must be above south_deg ({self.south_deg:g})", ("north_deg",))
        if not _LEAST_SIDE_DEG <= abs(self.east_deg - self.west_deg) <= 360:
            problem = f"must differ from west_deg ({self.west_deg:g}), by at most 360"
            raise StudyError(problem, ("east_deg",))
        return self


@unscaled_patches.register
def _even_deployment_own_patches(deployment: EvenDeployment) -> Patches:
    """Return the region as one patch, with `per_km2` devices (by default one) in each km^2."""
    width_deg = (deployment.east_deg - deployment.west_deg) % 360 or 360
    centre = [
        (deployment.south_deg + deployment.north_deg) / 2,
        deployment.west_deg + width_deg / 2,
    ]
    one = Patches(
        np.array([centre]), np.ones(1), deployment.north_deg - deployment.south_deg, width_deg
    )
    return one.with_count(float(one.areas_km2()[0]) * (deployment.per_km2 or 1))
