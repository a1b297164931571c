"""A NetCDF grid of devices. It is read into a table, so that a result does not need the file."""

import re
from typing import TYPE_CHECKING, Literal

import numpy as np

from mcsim.analyses.noise_rise.deployments.deployment import Amount
from mcsim.analyses.noise_rise.deployments.table import TableDeployment
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Switch, Text
from mcsim.base.messages import nearest, shown
from mcsim.files.netcdf import open_netcdf
from mcsim.files.study_folder import located

if TYPE_CHECKING:
    import xarray as xr

# Cells finer than this are merged into squares of this size, each a point at its centre of mass.
_FINEST_DEG = 0.5
# Units of area other than the square kilometre, which are refused.
_OTHER_AREAS = re.compile(r"\b(m|mi|ha|hectares?|acres?|sq|square)(\b|2|²)", re.IGNORECASE)
_CELLS_AT_ONCE, _MOST_CELLS = 2**20, 10**8


class Grid(Keys):
    """Devices given by latitude and longitude in a NetCDF file, as counts or as densities.

    A study does not keep the grid itself, but the `TableDeployment` that `table` makes of it.
    """

    model: Literal["grid"] = described(
        "The name that chooses this model in a study file.", default="grid"
    )
    file: object = described("The NetCDF file that holds the grid.")
    variable: Text = described(
        "The name of the file's variable of devices, by latitude and longitude."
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

    def table(self) -> TableDeployment:
        """Read the file, and return the cells that have devices as a table.

        Raises `StudyError` at the key `file` if the grid cannot be used.
        """
        with under("file"), open_netcdf(located(self.file)) as dataset:
            found = self._read(self._values(dataset))
            latitudes, longitudes = found.centres_deg.T.tolist()
            return TableDeployment(
                latitude_deg=latitudes,
                longitude_deg=longitudes,
                devices=found.devices.tolist(),
                cell_deg=found.height_deg or None,
                count=self.count,
            )

    def _values(self, dataset: "xr.Dataset") -> "xr.DataArray":
        """Return the variable by latitude and longitude, having checked its size and its units."""
        if self.variable not in dataset.data_vars:
            advice = nearest(self.variable, list(map(str, dataset.data_vars)))
            raise StudyError(f"has no variable {shown(self.variable)}; {advice}")
        values = dataset[self.variable].squeeze()
        axes = {str(name).lower()[:3]: name for name in values.dims if name in values.coords}
        if values.ndim != 2 or set(axes) != {"lat", "lon"}:
            raise StudyError(f"{self.variable} must have two coordinates, latitude and longitude")
        if values.size > _MOST_CELLS:
            raise StudyError(f"has more than {_MOST_CELLS:,} cells; give a coarser grid")
        units = str(values.attrs.get("units", ""))
        if re.search("km|kilomet", units.lower()):
            if not self.per_km2:
                raise StudyError(f"has units of {shown(units)}; add per_km2 = true")
        elif _OTHER_AREAS.search(units):
            raise StudyError(f"has units of {shown(units)}; give devices in a cell, or per km2")
        return values.transpose(axes["lat"], axes["lon"])

    def _read(self, values: "xr.DataArray") -> Patches:
        """Return the cells that have devices, reading a few rows at a time to bound the memory.

        Cells under `_FINEST_DEG` on both sides are merged into points. Coarser cells keep their
        size, and must be square.
        """
        latitudes, longitudes = (values[name].values.astype(float) for name in values.dims)
        height, width = _spacing(latitudes, "latitude", 90), _spacing(longitudes, "longitude", 360)
        if np.ptp(longitudes) > 360 - width / 2:
            raise StudyError("has its first longitude again at the end; leave one of them out")
        is_fine = max(height, width) < _FINEST_DEG * 0.999
        if not is_fine and abs(height / width - 1) > 1e-3:
            raise StudyError(
                f"has cells that are not square; make them so, or under {_FINEST_DEG:g} degrees"
            )
        parts, rows = [], max(_CELLS_AT_ONCE // len(longitudes), 1)
        for first in range(0, len(latitudes), rows):
            devices = self._checked(values[first : first + rows].values.astype(float))
            row, column = np.nonzero(devices)
            centres = np.column_stack([latitudes[first + row], longitudes[column]])
            part = Patches(centres, devices[row, column], height, width)
            if self.per_km2:
                part = Patches(centres, part.devices * part.areas_km2())
            parts.append(part.merged(_FINEST_DEG) if is_fine else part)
        centres = np.concatenate([part.centres_deg for part in parts])
        side = 0.0 if is_fine else height
        return Patches(centres, np.concatenate([part.devices for part in parts]), side, side)

    def _checked(self, devices: Floats) -> Floats:
        """Refuse negative and infinite values. NaN becomes 0 if `nan_is_zero`, or is refused."""
        if np.isnan(devices).any() and not self.nan_is_zero:
            raise StudyError("has cells with no value; add nan_is_zero = true if they are empty")
        if np.any(devices < 0) or np.isinf(devices).any():
            raise StudyError("has negative or infinite values; mark empty cells with 0 or NaN")
        return np.nan_to_num(devices)


def _spacing(axis: Floats, name: str, most: float) -> float:
    """Return the size of an axis's step, in degrees.

    Raises `StudyError` unless the axis has two or more values, in steps that are equal to within 1
    %, and all between `-most` and `most`.
    """
    step = (axis[-1] - axis[0]) / max(len(axis) - 1, 1)
    if not (step and np.allclose(np.diff(axis), step, rtol=0.01) and np.abs(axis).max() <= most):
        raise StudyError(f"needs its {name} in degrees, in even steps")
    return abs(float(step))
