"""The victim's clear-sky C/N and its link budget, as variables of a result."""

import numpy as np
import xarray as xr

from mcsim.link.budget import Lines
from mcsim.link.internal import with_internal_db
from mcsim.link.victim import Victim, hop_budget, link_cn_db, ways_of
from mcsim.margins.variables import variable


def budget_variables(victim: Victim) -> dict[str, xr.Variable]:
    """Return the C/N if the study gives it, and the lines of each hop that has a budget."""
    if (clear_db := link_cn_db(victim)) is None:
        return {}
    found = {"clear_sky_cn_db": variable((), clear_db, "dB", "whole link's C/N in clear sky")}
    if (internal_db := victim.internal_ci_db) is not None:
        seen_db, name = with_internal_db(clear_db, internal_db), "C/N with the internal C/I"
        found["internal_ci_db"] = variable((), internal_db, "dB", "C/I from the link's own system")
        found["clear_sky_cni_db"] = variable((), seen_db, "dB", f"{name}, in clear sky")
    budgets = {way: lines for way in ways_of(victim) if (lines := hop_budget(victim, way))}
    if budgets:
        by, name = ("hop", "budget_line"), "link budget, in the unit that ends the line's label"
        found |= {
            "hop": variable("hop", list(budgets), "1", "hop that has a link budget"),
            "budget_line": variable("budget_line", list(Lines._fields), "1", "line of the budget"),
            "budget_db": variable(by, np.array(list(budgets.values())), "dB", name),
        }
    return found
