"""Devices at places that the user lists."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.deployments.deployment import Deployment, unscaled_patches
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.base.accepted import Numbers
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, check_same_length
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.files.places import read_places
from mcsim.orbits.earth import Longitude

_DEVICES: Headings = {
    "devices": ("count", "number devices", re.compile(r"^(no |num |total |n )?devices?( count)?$"))
}


class TableDeployment(Tabled, Deployment):
    """Devices listed place by place, in the study itself or in a file.

    Each place is a point or, with `cell_deg`, the centre of a square cell. If `count` is given, the
    table sets only the proportions between the places.
    """

    _headings: ClassVar[Headings] = {"latitude_deg": (), "longitude_deg": (), **_DEVICES}

    model: Literal["table"] = described(
        "The name that chooses this model in a study file.", default="table"
    )
    latitude_deg: Numbers[tuple[Annotated[Number, Field(ge=-90, le=90)], ...]] = column(
        "The latitude of each place."
    )
    longitude_deg: Numbers[tuple[Longitude, ...]] = column(
        "The longitude of each place, east-positive."
    )
    devices: Numbers[tuple[Annotated[Number, Field(ge=0, le=1e15)], ...]] = column(
        "The number of devices at each place."
    )
    cell_deg: Annotated[Number, Field(ge=0.001, le=90)] | None = described(
        "The side of a square round each place, over which its devices are spread evenly. By "
        "default they are at the place itself.",
        default=None,
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        rows = read_places(path, notes, _DEVICES).values()
        return {key: [row[key] for row in rows] for key in cls._headings}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("longitude_deg", "devices"):
            check_same_length("latitude_deg", self.latitude_deg, key, getattr(self, key))
        if not any(self.devices):
            raise StudyError("has no devices; give some", ("devices",))
        if self.cell_deg and len(self.devices) > (180 / self.cell_deg + 1) * (
            360 / self.cell_deg + 1
        ):
            problem = f"is too large: {len(self.devices):,} such cells do not fit on the Earth"
            raise StudyError(problem, ("cell_deg",))
        return self


@unscaled_patches.register
def _table_deployment_own_patches(deployment: TableDeployment) -> Patches:
    centres, side = (
        np.column_stack([deployment.latitude_deg, deployment.longitude_deg]),
        deployment.cell_deg or 0,
    )
    return Patches(centres, np.array(deployment.devices), side, side)
