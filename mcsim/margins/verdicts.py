"""From two methods' margins to a verdict, and the variables that hold them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mcsim.margins.variables import METHODS, interval_variables, rounded, variable
from mcsim.probability.convolution import STEP_DB
from mcsim.probability.estimate import Estimate

# The chance of passing one end of the interval that tells chance from a fault.
REMOTE_RISK = 0.0005
# How far the convolution's grid can smear a level: two of its steps.
_GRID_ERROR_DB = 2 * STEP_DB


@dataclass(frozen=True)
class Margin:
    """One criterion's margin by both methods. `remote` is the simulation's 99.9 % interval."""

    analytic_db: float
    analytic_error_db: float
    simulated: Estimate
    remote: Estimate
    remark: str = ""
    shares_fade: bool = False
    # Why the methods may differ, where the model explains it.
    cause: str = ""
    # Other limits say all that there is to say in their remark.
    is_of_time: bool = True
    is_simulated: bool = True
    is_on_a_mode: bool = False
    grid_error_db: float = 0.0
    # From geometry that the analytic side did not see: beyond a run's end, or between its points.
    unseen_error_db: float = 0.0
    # From the fade's classes of elevation. Both methods have this error, so they cannot show it.
    class_error_db: float = 0.0

    @classmethod
    def fixed(
        cls, margin_db: float, remark: str = "", bounds_db: tuple[float, float] | None = None
    ) -> "Margin":
        """With nothing to simulate, the interval is the margin itself, or its bounds."""
        ends = Estimate(math.nan, *(bounds_db or (margin_db, margin_db)))
        error_db = max((abs(end - margin_db) for end in ends[1:] if end != margin_db), default=0.0)
        return cls(margin_db, error_db, ends, ends, remark, is_of_time=False, is_simulated=False)

    @property
    def verdict(self) -> str:
        """The simulation's, unless the analytic margin gives the other one for no known reason."""
        if self.hangs_on_classes:
            return "undecided"
        found, other = verdict(self.simulated), "pass" if self.analytic_db >= 0 else "fail"
        is_explained = self.cause or (self.shares_fade and self.analytic_db <= self.simulated.high)
        return (
            found
            if found == other or is_explained or self.agrees_with(self.remote)
            else "undecided"
        )

    @property
    def hangs_on_classes(self) -> bool:
        """Whether the simulation's verdict could change with finer classes of elevation."""
        value, low, high = self.simulated
        wider = Estimate(value, low - self.class_error_db, high + self.class_error_db)
        return verdict(wider) != verdict(self.simulated)

    @property
    def whole_error_db(self) -> float:
        own_db = self.analytic_error_db + self.grid_error_db
        return own_db + self.unseen_error_db + self.class_error_db

    def agrees_with(self, interval: Estimate) -> bool:
        if not self.is_of_time:
            return True
        slack = self.analytic_error_db + max(self.grid_error_db, _GRID_ERROR_DB)
        return (
            slack == math.inf or interval.low - slack <= self.analytic_db <= interval.high + slack
        )


def verdict(margin_db: Estimate) -> str:
    _, low, high = rounded(margin_db)
    return "pass" if low >= 0 else "fail" if high < 0 else "undecided"


def margin_variables(
    margins: Mapping[str, Margin], precision_db: float, shortfall: str, samples: int
) -> xr.Dataset:
    each = list(margins.values())
    is_precise = [margin.simulated.half_width <= precision_db for margin in each]
    both = rounded([[margin.analytic_db, margin.simulated.value] for margin in each])
    _, low, high = rounded([margin.simulated for margin in each]).T
    error = rounded([margin.whole_error_db for margin in each])
    agree = [margin.agrees_with(margin.simulated) for margin in each]
    notes = [" ".join(_notes(margin, precision_db, shortfall)) for margin in each]
    by = "criterion"
    return xr.Dataset(
        {
            "margin_db": variable((by, "method"), both, "dB", "margin"),
            **interval_variables("margin_db", by, low, high, "dB", "simulated margin"),
            "analytic_error_db": variable(by, error, "dB", "error of the analytic margin"),
            "verdict": variable(by, [margin.verdict for margin in each], "1", "verdict"),
            "precision_met": variable(by, is_precise, "1", "interval is as narrow as was asked"),
            "methods_agree": variable(by, agree, "1", "methods agree within their errors"),
            "note": variable(by, notes, "1", "what to know about the margin"),
            "samples": variable((), np.int64(samples), "1", "samples simulated"),
        },
        coords={
            by: variable(by, list(margins), "1", "criterion"),
            "method": variable("method", METHODS, "1", "method"),
        },
    )


def fixed_variables(margins_db: Mapping[str, float]) -> xr.Dataset:
    """For a study that has nothing to simulate."""
    return margin_variables({key: Margin.fixed(each) for key, each in margins_db.items()}, 1, "", 0)


def _notes(margin: Margin, precision_db: float, shortfall: str) -> list[str]:
    notes = [margin.remark] if margin.remark else []
    if margin.analytic_db == math.inf and margin.is_of_time:
        notes.append("No power breaks this criterion: interference is present too seldom.")
    if margin.is_on_a_mode:
        notes.append("The C/N sits exactly on a mode, which any interference takes away.")
    elif margin.analytic_db == -math.inf and margin.is_of_time:
        notes.append("The fade alone breaks this criterion, or leaves no time for interference.")
    if math.isnan(margin.simulated.value) and margin.is_of_time:
        notes.append("Too few samples to see an event this rare: the simulation gives a bound.")
    if margin.is_simulated and margin.simulated.half_width > precision_db:
        notes.append(shortfall)
    if margin.analytic_error_db == math.inf:
        notes.append("The quadrature did not settle, so the analytic margin has no error bound.")
    elif margin.grid_error_db == math.inf:
        notes.append("The limit is too fine for the convolution's grid; rely on the simulation.")
    elif max(margin.analytic_error_db, margin.grid_error_db - _GRID_ERROR_DB) > precision_db:
        error_db = margin.analytic_error_db + margin.grid_error_db
        notes.append(f"The analytic margin is good to +/-{error_db:.2f} dB only.")
    if margin.class_error_db > precision_db or margin.hangs_on_classes:
        notes.append(
            "Both methods take the fade in classes of elevation, which may move the margin by "
            f"{margin.class_error_db:.2f} dB."
        )
    if margin.shares_fade and not margin.analytic_db > margin.simulated.high:
        notes.append(_on_shared_fade(margin))
    elif margin.cause and not margin.agrees_with(margin.simulated):
        notes.append(margin.cause)
    elif not margin.agrees_with(margin.remote):
        notes.append("The methods differ by more than chance explains; rely on neither margin.")
    elif not margin.agrees_with(margin.simulated):
        notes.append(
            "The methods differ by a little more than their errors, as chance makes them do in up "
            "to one run in twenty; another seed will tell."
        )
    return notes


def _on_shared_fade(margin: Margin) -> str:
    note = "The simulation fades the interference too; the analytic margin takes it as independent"
    gain_db = margin.simulated.value - margin.analytic_db
    if math.isfinite(gain_db) and not margin.agrees_with(margin.simulated):
        return f"{note}, which is conservative by {gain_db:.2f} dB."
    return f"{note}."
