"""From two methods' margins to a verdict, and the variables that hold them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from mcsim.margins.comparison import Comparison, comparison_variables
from mcsim.margins.limits import FixedLimit
from mcsim.margins.variables import METHODS, interval_variables, rounded, variable
from mcsim.probability.convolution import STEP_DB
from mcsim.probability.estimate import Estimate

# The risk at each end of a 99.9 % interval. Methods that differ by more than that interval are
# taken to show a fault, and not chance.
REMOTE_RISK = 0.0005
# How far the convolution's grid can smear a level: two of its steps.
_GRID_ERROR_DB = 2 * STEP_DB
# Methods that are further apart than this do not differ by just a little.
_WIDE_GAP_DB = 1.0


@dataclass(frozen=True)
class Margin:
    """One criterion's margin in dB by both methods, with all that its verdict and note need.

    `simulated` has the simulation's 95 % interval, and `remote` its 99.9 % interval.
    `analytic_error_db` is the error of the quadrature alone; `whole_error_db` adds the others.
    """

    analytic_db: float
    analytic_error_db: float
    simulated: Estimate
    remote: Estimate
    remark: str = ""
    # Whether the simulation fades the interference too, which the analytic method does not.
    shares_fade: bool = False
    # Why the methods may differ, where the model explains it.
    cause: str = ""
    # Whether the limits are on fractions of the time. If not, the two methods are not compared.
    is_of_time: bool = True
    is_simulated: bool = True
    # Whether the C/N sits exactly on a modem's mode, so that any interference costs throughput.
    is_on_a_mode: bool = False
    grid_error_db: float = 0.0
    # From geometry that the analytic method missed: after a run's end, or between lattice points.
    unseen_error_db: float = 0.0
    # From the classes of elevation. Both methods have this error, so they cannot show it.
    class_error_db: float = 0.0
    comparison: Comparison = field(default=Comparison())

    @classmethod
    def fixed(
        cls, margin_db: float, remark: str = "", bounds_db: tuple[float, float] | None = None
    ) -> "Margin":
        """Return a margin that was not simulated.

        Its simulated value is NaN, and its interval is `bounds_db`, or else the margin itself.
        """
        ends = Estimate(math.nan, *(bounds_db or (margin_db, margin_db)))
        error_db = max((abs(end - margin_db) for end in ends[1:] if end != margin_db), default=0.0)
        return cls(margin_db, error_db, ends, ends, remark, is_of_time=False, is_simulated=False)

    @classmethod
    def of(cls, limit: FixedLimit) -> "Margin":
        """Return the margin of a limit that its criterion has judged itself."""
        fixed = cls.fixed(limit.margin_db, limit.finding, limit.bounds_db)
        return fixed.comparing(limit.comparison)

    def comparing(self, comparison: Comparison) -> "Margin":
        """Return this margin with the limit and the value found that lie behind it."""
        return replace(self, comparison=comparison)

    @property
    def verdict(self) -> str:
        """The simulation's verdict: "pass", "fail" or "undecided".

        It becomes "undecided" if it hangs on the classes of elevation, or if the analytic margin
        gives the opposite verdict and differs by more than chance or a known cause explains.
        """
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
        """The sum of all the errors of the analytic margin."""
        own_db = self.analytic_error_db + self.grid_error_db
        return own_db + self.unseen_error_db + self.class_error_db

    def agrees_with(self, interval: Estimate) -> bool:
        """Return whether the analytic margin lies in `interval`, give or take its own error.

        That error is from the quadrature and the grids. Limits that are not on time always agree.
        """
        if not self.is_of_time:
            return True
        slack = self.analytic_error_db + max(self.grid_error_db, _GRID_ERROR_DB)
        return (
            slack == math.inf or interval.low - slack <= self.analytic_db <= interval.high + slack
        )


def verdict(margin_db: Estimate) -> str:
    """Return "pass" if the whole interval is at or above 0 dB, and "fail" if it is all below.

    An interval that straddles 0 dB gives "undecided".
    """
    _, low, high = rounded(margin_db)
    return "pass" if low >= 0 else "fail" if high < 0 else "undecided"


def margin_variables(
    margins: Mapping[str, Margin], precision_db: float, shortfall: str, samples: int
) -> xr.Dataset:
    """Return a dataset of each criterion's margins, interval, error, verdict and note.

    `shortfall` is the note for a margin whose interval has a half-width above `precision_db`.
    """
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
            **comparison_variables([margin.comparison for margin in each]),
        },
        coords={
            by: variable(by, list(margins), "1", "criterion"),
            "method": variable("method", METHODS, "1", "method"),
        },
    )


def fixed_variables(limits: Mapping[str, FixedLimit]) -> xr.Dataset:
    """Return the dataset of margins and verdicts for a study that has nothing to simulate."""
    return margin_variables({key: Margin.of(each) for key, each in limits.items()}, 1, "", 0)


def _notes(margin: Margin, precision_db: float, shortfall: str) -> list[str]:
    """Return the sentences of a criterion's note: its remark, then any caveats on its margin."""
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
    elif not margin.agrees_with(margin.simulated) and _gap_db(margin) > _WIDE_GAP_DB:
        notes.append(
            "The methods differ widely, and the samples are too few to say which is right; rely on "
            "the lower margin, and run again with more samples."
        )
    elif not margin.agrees_with(margin.simulated):
        notes.append(
            "The methods differ by a little more than their errors, as chance makes them do in up "
            "to one run in twenty; another seed will tell."
        )
    return notes


def _gap_db(margin: Margin) -> float:
    """Return how far the analytic margin lies outside the simulation's 95 % interval."""
    return max(
        margin.simulated.low - margin.analytic_db, margin.analytic_db - margin.simulated.high
    )


def _on_shared_fade(margin: Margin) -> str:
    """Return the note on a shared fade, with how conservative it makes the analytic margin."""
    note = "The simulation fades the interference too; the analytic margin takes it as independent"
    gain_db = margin.simulated.value - margin.analytic_db
    if math.isfinite(gain_db) and not margin.agrees_with(margin.simulated):
        return f"{note}, which is conservative by {gain_db:.2f} dB."
    return f"{note}."
