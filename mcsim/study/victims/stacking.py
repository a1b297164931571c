"""Stack the results of many victims along one dimension."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from mcsim.margins.variables import variable
from mcsim.study.sweep.axes import Axis
from mcsim.study.sweep.gather import Gathered, Packed


def by_criterion(result: xr.Dataset) -> xr.Dataset:
    """Return a victim's result with each criterion's binding limit.

    The limit is given by `found_percent`, `allowed_percent` and `baseline_percent`. They are NaN
    for a criterion with no limit on time, and the baseline is NaN for a limit on I/N.
    """
    names, binds = result.criterion.values.tolist(), np.flatnonzero(result.limit_binds.values)
    rows = [names.index(name) for name in result.limit_criterion.values[binds]]
    found, (allowed, baseline) = np.full((len(names), 2), np.nan), np.full((2, len(names)), np.nan)
    found[rows] = result.limit_found_percent.values[binds]
    allowed[rows] = result.limit_allowed_percent.values[binds]
    baseline[rows] = result.limit_baseline_percent.values[binds]
    by = "criterion"
    return result.drop_vars(["cut_short"], errors="ignore").assign(
        found_percent=variable((by, "method"), found, "%", "value that the binding limit bounds"),
        allowed_percent=variable(by, allowed, "%", "most that the binding limit allows"),
        baseline_percent=variable(by, baseline, "%", "time out from the fade alone"),
    )


def stacked(
    results: Sequence[Packed], names: Sequence[str], dim: str
) -> tuple[xr.Dataset, list[str]]:
    """Return the victims' results with the leading dimension `dim`, and their warnings.

    A criterion that does not apply to a victim has NaN margins and an empty verdict there, and so
    has every criterion of a victim that could not be judged. `DIM_failure` then says why, and
    `DIM_warnings` has each victim's own warnings.
    """
    gathered = Gathered(len(results), dim)
    for index, packed in enumerate(results):
        gathered.add(index, packed)
    axis = Axis(dim, list(names), {})
    result, warnings = gathered.dataset([axis], lambda index: f"{dim} {names[index]}")
    result = result.rename(failure=f"{dim}_failure", point_warnings=f"{dim}_warnings")
    result = result.assign_coords({dim: variable(dim, np.array(names, str), "1", dim)})
    return result.assign_attrs(has_curves=0), warnings
