"""Run an allowance study: derive its masks, verify them by simulation, and build its result."""

from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.allowance.mask import Derived, Promise
from mcsim.analyses.allowance.networks import Counted
from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.allowance.study import (
    AllowanceStudy,
    PerNetworkStudy,
    counted_networks,
    derive_masks,
)
from mcsim.base.decibels import to_db
from mcsim.engine.settings import RunSettings, sample_limit
from mcsim.engine.workers import Workers
from mcsim.link.victim import victim_warnings
from mcsim.margins.comparison import OF_TIME, Comparison, comparison_variables
from mcsim.margins.judge import judge_in_snapshots
from mcsim.margins.variables import interval_variables, variable
from mcsim.margins.verdicts import REMOTE_RISK

# Rounding and the analytic grid may move a derived outage by this share of the spare time, which is
# the outage that an objective lets the networks add.
_SLACK = 1e-4
_SOURCE = "the study's own objective, shared out by ITU-R S.1323 (1997)"
_FEWEST_SAMPLES, _SAMPLES_IN_SPARE_TIME = 500_000, 40


def allowance_dataset(derived: Derived, settings: RunSettings, workers: Workers) -> xr.Dataset:
    """Return the result for the derived masks, verified by simulation for Methodologies A and B.

    Methodology C is in closed form, so its result has no samples, and instead gives each point's
    objective and exponent.
    """
    if derived.promise is None or derived.networks is None:
        names, exponents = zip(*derived.exponents.items(), strict=True)
        result = xr.Dataset(
            {
                "mask_objective": variable("point", list(names), "1", "objective that sets it"),
                "mask_exponent": variable("point", list(exponents), "1", "c of equation 74"),
                "samples": variable((), np.int64(0), "1", "samples simulated"),
            }
        )
    else:
        result = _verified(derived.promise, derived.networks, settings, workers)
        result = result.assign(_parameters(derived.promise, derived.networks))
    return result.assign(_masks(derived))


def count_variables(counted: Counted) -> dict[str, Any]:
    """Return the variables that show how the number of networks was counted."""
    systems, positions, arc_deg = counted
    return {
        "non_gso_systems": variable((), np.int64(systems), "1", "other non-GSO systems"),
        "gso_positions": variable((), np.int64(positions), "1", "GSO positions in view"),
        "gso_arc_deg": variable((), arc_deg, "degrees", "span of GSO longitudes in view"),
    }


def _masks(derived: Derived) -> dict[str, Any]:
    """Return the masks' variables: I'/N, and for a mask per network also the short-term I/N."""
    total = np.array([mask.total for mask in derived.masks])
    by = ("link", "point")
    variables = {
        "link": variable("link", [mask.link for mask in derived.masks], "1", "link"),
        "mask_percent": variable(
            "point", 100 * derived.masks[0].fractions, "%", "most time at or above the level"
        ),
        "mask_total": variable(by, total, "1", "I'/N, with the long-term interference"),
        "mask_total_db": variable(by, to_db(total), "dB", "I'/N, with the long-term interference"),
    }
    if derived.networks is None:
        return variables
    short = np.maximum(total - derived.masks[0].long_term, 0).round(14)
    return variables | {
        "mask_has_ceiling": variable(
            (), derived.masks[0].has_ceiling, "1", "nothing is allowed above the last level"
        ),
        "mask_short_term": variable(by, short, "1", "I/N of one network"),
        "mask_short_term_db": variable(by, to_db(short), "dB", "I/N of one network"),
        "mask_degradation_db": variable(by, to_db(1 + short), "dB", "degradation that I causes"),
    }


def _parameters(promise: Promise, networks: int) -> dict[str, Any]:
    """Return the variables that describe a stepped interferer that lies exactly on the mask."""
    each = promise.each
    return {
        "networks": variable((), np.int64(networks), "1", "equal interfering networks"),
        "edges_db": variable("edge", each.edges, "dB", "edges of the steps, in degradation"),
        "percent_per_db": variable("step", 100 * each.densities, "%/dB", "density of each step"),
        "top_percent": variable((), 100 * each.fractions[-1], "%", "time at the last edge"),
    }


def _verified(
    promise: Promise, networks: int, settings: RunSettings, workers: Workers
) -> xr.Dataset:
    """Simulate the outage that the networks add when each lies on its mask, and return the result.

    An objective is `verified` if the derived outage lies within the simulation's 99.9 % interval,
    and that interval is no wider than the outage that the networks may add. Unless `settings` gives
    a number of samples, the run takes 500,000, or more where that outage is small.
    """
    limits = list(promise.limits.values())
    spare = np.array([limit.fraction for limit in limits])
    if not (settings.samples or settings.max_samples):
        # The margin of a link on its limit converges very slowly, while the added outage does not,
        # so take a fixed number of samples.
        enough = max(_FEWEST_SAMPLES, int(round(_SAMPLES_IN_SPARE_TIME / spare.min(), -5)))
        settings = settings.model_copy(update={"samples": min(enough, sample_limit(settings))})
    result, findings = judge_in_snapshots(promise.case(networks), settings, workers)
    simulated = findings.simulated
    added = np.array(list(promise.added.values()))
    alone = promise.fade.distribution.at_least([limit.level_db for limit in limits])
    seen, low, high = np.transpose([simulated.fraction(limit) for limit in limits])
    _, least, most = np.transpose([simulated.fraction(limit, REMOTE_RISK) for limit in limits])
    is_consistent = (least - _SLACK * spare <= added) & (added <= most + _SLACK * spare)
    # An interval wider than the spare time would be consistent with any derived outage.
    is_verified = is_consistent & (most - least <= spare)
    by, name = "criterion", "outage that the networks add"
    compared = [
        Comparison(name, OF_TIME, room, derived, found, source=_SOURCE)
        for room, derived, found in (100 * np.transpose([spare, added, seen])).tolist()
    ]
    # The networks are on the limit by design, so a pass or fail would mean nothing; `verified`
    # replaces the verdict.
    return (
        result.drop_vars(["verdict", "note", "precision_met", "methods_agree"])
        .assign(
            fade_outage_percent=variable(by, 100 * alone, "%", "outage from the fade alone"),
            spare_percent=variable(by, 100 * spare, "%", "outage that the networks may add"),
            added_percent=variable((by, "method"), 100 * np.transpose([added, seen]), "%", name),
            verified=variable(by, is_verified, "1", "the simulation bears the derivation out"),
        )
        .assign(interval_variables("added_percent", by, 100 * low, 100 * high, "%", name))
        .assign(comparison_variables(compared))
    )


def compute(study: AllowanceStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Run an allowance study, and return its result and its warnings."""
    derived = derive_masks(study)
    result = allowance_dataset(derived, study.run, workers)
    if isinstance(study, PerNetworkStudy) and not isinstance(study.networks, int):
        result = result.assign(count_variables(counted_networks(study)))
    unverified = result.criterion[~result.verified].values if "verified" in result else []
    doubts = [
        f"The simulation does not confirm the mask at {name}; raise run.samples, and do not "
        "rely on the mask if that does not settle it."
        for name in unverified
    ]
    scope = [f"The study {each}" for each in frequency_warnings(study.victim)]
    warnings = [*victim_warnings(study.victim), *scope, *derived.warnings, *doubts]
    return result.assign_attrs(methodology=study.methodology), warnings
