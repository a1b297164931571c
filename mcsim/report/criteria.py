"""Each criterion's limit, the value found and the limit's source, as text."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.reasons import cause_blocks

NOT_STORED = (
    "This result does not hold the limits and the values found, as an earlier mcsim made it; run "
    "the study again to see them."
)
_MOST_EXTRA_DIGITS = 4
_OF_CAUSES = ("share_percent", "share_error_percent", "split_error_percent", "binding_event")
_KEPT = ("criterion_", "methods_agree")


class Stated(NamedTuple):
    """One criterion in words. `limit` reads like "at most -10.50 dB", and `found` like "-8.20 dB".

    `found` is the analytic value, or the simulated one if there is no other. It gives both where
    they tell different stories.
    """

    quantity: str
    limit: str
    found: str
    source: str
    unit: str

    @property
    def sentence(self) -> str:
        """The comparison as one whole sentence."""
        return f"The {self.quantity} is {self.found}, and must be {self.limit}."


def stated(result: xr.Dataset, criterion: str) -> Stated | None:
    """Return one criterion of a result in words, or None if the result does not hold them.

    Select one link, site or point first, if the result has many. There are no words for a criterion
    that was not judged there, or in a result of the first release, for which see `NOT_STORED`.
    """
    if "criterion_limit" not in result:
        return None
    at = result.criterion.values.tolist().index(criterion)
    quantity, bound, unit, source = (
        str(result[f"criterion_{key}"].values[at])
        for key in ("quantity", "bound", "unit", "source")
    )
    if not quantity:
        return None
    limit = float(result.criterion_limit.values[at])
    # A measurement has one method only, which then stands for both.
    analytic, simulated = map(float, result.criterion_found.values[at, [0, -1]])
    value = simulated if math.isnan(analytic) else analytic
    extra = _extra_digits(value, limit, unit)
    found = _amount(value, unit, extra)
    differs = (analytic - limit) * (simulated - limit) < 0
    differs |= "methods_agree" in result and not result.methods_agree.values[at]
    if differs and not math.isnan(analytic) and not math.isnan(simulated):
        seen = _amount(simulated, unit, _extra_digits(simulated, limit, unit))
        found += f" (simulated: {seen})" * (seen != found)
    return Stated(quantity, f"{bound} {_amount(limit, unit, extra)}", found, source, unit)


def criteria_table(result: xr.Dataset) -> Table:
    """Return the table of each criterion's quantity, limit and value found."""
    rows = [(name, *_cells(own)) for name, own in _each(result).items()]
    return Table(("criterion", "quantity", "limit", "found"), rows, (0, 1))


def criteria_blocks(result: xr.Dataset) -> Blocks:
    """Yield the table of limits and values found, and their sources, if the result holds them."""
    if (table := criteria_table(result)).rows:
        yield table
        yield from source_blocks(result)


def source_blocks(result: xr.Dataset) -> Blocks:
    """Yield a line for each source of the criteria's limits, if the result holds them."""
    each = _each(result)
    by_source: dict[str, list[str]] = {}
    for name, own in each.items():
        by_source.setdefault(own.source, []).append(name)
    if len(by_source) == 1:
        yield f"Source of the limit{'s' * (len(each) > 1)}: {next(iter(by_source))}."
        return
    for source, names in by_source.items():
        yield f"Source of {', '.join(names)}: {source}."


def least_blocks(result: xr.Dataset, places: Sequence[Mapping[str, int]], noun: str) -> Blocks:
    """Yield the limits and values found in a result of many links, sites or points.

    `places` has, for each criterion, the indices at which its margin is least, and `noun` is the
    word for such a place.
    """
    if "criterion_limit" not in result:
        return
    own = result[
        [
            key
            for key in result.data_vars
            if str(key).startswith(_KEPT) or str(key).endswith(_OF_CAUSES)
        ]
    ]
    at = {dim: xr.Variable("criterion", [each[dim] for each in places]) for dim in places[0]}
    yield f"Each criterion at the {noun} where its margin is least:"
    least = own.isel(at | {"criterion": xr.Variable("criterion", range(len(places)))})
    yield from criteria_blocks(least)
    yield from cause_blocks(least)


def _cells(own: Stated) -> tuple[str, str, str]:
    """Return a quantity, limit and value for a table. A long unit is said once, to save width."""
    if len(own.unit) <= len("dBW"):
        return own.quantity, own.limit, own.found
    short = " %" * own.unit.startswith("%")
    limit, found = (each.replace(f" {own.unit}", short) for each in (own.limit, own.found))
    return f"{own.quantity}, in {own.unit}", limit, found


def _each(result: xr.Dataset) -> dict[str, Stated]:
    """Return the words of each criterion that has any, by its name."""
    names = result.criterion.values.tolist() if "criterion_limit" in result else []
    return {name: own for name in names if (own := stated(result, name))}


def _amount(value: float, unit: str, extra_digits: int = 0) -> str:
    """Return a value with its unit. NaN is a value that the run was too short to find."""
    if math.isnan(value):
        return "not known"
    if math.isinf(value):
        return f"{value:+} {unit}"
    is_level = unit.startswith("dB")
    number = fixed(value, 2 + extra_digits) if is_level else figures(value, 3 + extra_digits)
    return f"{number} {unit}".strip()


def _extra_digits(value: float, limit: float, unit: str) -> int:
    """Return how many more digits than usual it takes to tell a value from its limit."""
    for extra in range(_MOST_EXTRA_DIGITS + 1):
        if _amount(value, unit, extra) != _amount(limit, unit, extra):
            return extra
    return 0
