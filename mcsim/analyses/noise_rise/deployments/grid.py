"""A grid of devices in a file. It is read into a table, so that a result does not need the file."""

from typing import Any, Literal

from mcsim.analyses.noise_rise.deployments.deployment import Amount
from mcsim.analyses.noise_rise.deployments.table import TableDeployment
from mcsim.base.described import described
from mcsim.base.errors import in_file, under
from mcsim.base.keys import Keys, Switch, Text
from mcsim.files.grids.layers import LayerLabel
from mcsim.files.grids.read import read_grid
from mcsim.files.notes import Notes
from mcsim.files.study_folder import located


class Grid(Keys):
    """Devices given by latitude and longitude in a file, as counts or as densities.

    A study does not keep the grid itself, but the `TableDeployment` that `table` makes of it.
    """

    model: Literal["grid"] = described(
        "The name that chooses this model in a study file.", default="grid"
    )
    file: object = described("The grid, as NetCDF, ESRI ASCII or GeoTIFF.")
    variable: Text | None = described(
        "The name of the NetCDF variable of devices. It is needed only if the file has several "
        "grids.",
        default=None,
    )
    per_km2: Switch = described(
        "Whether the values are densities for each square kilometre, and not counts for each cell.",
        default=False,
    )
    nan_is_zero: Switch = described(
        "Whether an empty cell has no devices. Otherwise it is an error.", default=False
    )
    count: Amount | None = described(
        "The number of devices, active or not, to which the grid is scaled.", default=None
    )
    layer: LayerLabel | None = described(
        "The layer or band to read, if the grid has several: its number, year, date or name.",
        default=None,
    )

    def table(self) -> TableDeployment:
        """Read the file, and return the cells that have devices as a table.

        Raises `StudyError` at the key `file` if the grid cannot be used.
        """
        with under("file"), in_file(path := located(self.file)):
            cells = read_grid(
                path,
                notes := Notes(path),
                variable=self.variable,
                layer=self.layer,
                per_km2=self.per_km2 if "per_km2" in self.model_fields_set else None,
                nan_is_zero=self.nan_is_zero,
            )
            warned: dict[str, Any] = {"file_warnings": notes.warnings} if notes.warnings else {}
            return TableDeployment(
                latitude_deg=cells.latitudes_deg.tolist(),
                longitude_deg=cells.longitudes_deg.tolist(),
                devices=cells.counts.tolist(),
                cell_deg=cells.side_deg or None,
                count=self.count,
                **warned,
            )
