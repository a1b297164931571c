"""A criterion's limit and the value found, in the criterion's own terms."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, SupportsFloat

import numpy as np
import xarray as xr

from mcsim.margins.variables import variable

OWN_SOURCE = "the study's own"
OF_TIME = "% of the time"


class Comparison(NamedTuple):
    """What a criterion compares, in `unit`: its limit, and the value that each method found.

    The limit is the most that is allowed, or with `is_least` the least. A value that a method does
    not give is NaN.
    """

    quantity: str = ""
    unit: str = ""
    limit: float = math.nan
    analytic: float = math.nan
    simulated: float = math.nan
    is_least: bool = False
    source: str = OWN_SOURCE


class Terms(NamedTuple):
    """How a criterion states the numbers that the methods judge.

    `convert` turns a level in dB, or a percentage for a limit on outage, into `unit`. With
    `is_least` it falls as the interference rises, as C/I does.
    """

    name: str
    unit: str = "dB"
    convert: Callable[[float], SupportsFloat] = float
    is_least: bool = False

    @classmethod
    def shifted(cls, name: str, unit: str, by_db: float) -> "Terms":
        """Return the terms of a quantity that is `by_db` above the level that is judged."""
        return cls(name, unit, partial(operator.add, by_db))

    @classmethod
    def ratio(cls, name: str, carrier_db: float) -> "Terms":
        """Return the terms of a carrier's ratio to the interference, such as C/I."""
        return cls(name, "dB", partial(operator.sub, carrier_db), is_least=True)

    def compare(self, when: str, limit: float, analytic: float, simulated: float) -> Comparison:
        """Return the three numbers in these terms. `when` follows the quantity's name."""
        own_limit, own_analytic, own_simulated = (
            each if math.isnan(each) else float(self.convert(each))
            for each in (limit, analytic, simulated)
        )
        quantity = f"{self.name} {when}".strip()
        return Comparison(
            quantity, self.unit, own_limit, own_analytic, own_simulated, self.is_least
        )

    def for_time(self, fraction: float) -> str:
        """Return the words that make the quantity a level at a fraction of the time."""
        percent = np.format_float_positional(100 * fraction, 4, fractional=False, trim="-")
        if self.is_least:
            return f"kept for all but {percent} % of the time"
        return f"exceeded for {percent} % of the time"


I_OVER_N = Terms("I/N")


def comparison_variables(each: Sequence[Comparison]) -> dict[str, xr.Variable]:
    """Return the `criterion_*` variables of a result, from each criterion's comparison."""
    by = "criterion"

    def text(values: list[str], name: str) -> xr.Variable:
        return variable(by, np.array(values, str), "1", name)

    limits = [_rounded(one.limit, one.unit) for one in each]
    found = [[_rounded(v, one.unit) for v in (one.analytic, one.simulated)] for one in each]
    bounds = ["at least" if one.is_least else "at most" for one in each]
    return {
        "criterion_quantity": text([one.quantity for one in each], "what is compared"),
        "criterion_bound": text(bounds, "whether the limit is a most or a least"),
        "criterion_limit": variable(by, limits, "1", "limit, in criterion_unit"),
        "criterion_found": variable(
            (by, "method"), np.reshape(found, (-1, 2)), "1", "value found, in criterion_unit"
        ),
        "criterion_unit": text([one.unit for one in each], "unit of the limit and the value"),
        "criterion_source": text([one.source for one in each], "where the limit is from"),
    }


def _rounded(value: float, unit: str) -> float:
    """Round as a margin is rounded, so that a value that sits on its limit equals it."""
    return round(float(value), 6) + 0.0 if unit.startswith("dB") else float(f"{value:.7g}")
