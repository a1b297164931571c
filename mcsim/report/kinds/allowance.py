"""Report an allowance study: the derived mask, and its verification by simulation."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from mcsim.report.axes import entitle, new_figure
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.causes import reason_blocks
from mcsim.report.criteria import source_blocks
from mcsim.report.curves import plot_exceedance
from mcsim.report.margins import rows_of
from mcsim.report.masks import plot_mask

_MASK_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "mask_objective": ("objective", str),
    "mask_exponent": ("c", figures),
    "mask_degradation_db": ("loss (dB)", fixed),
    "mask_short_term": ("I/N", figures),
    "mask_short_term_db": ("I/N (dB)", fixed),
    "mask_total": ("I'/N", figures),
    "mask_total_db": ("I'/N (dB)", fixed),
    "mask_percent": ("most time (%)", figures),
}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield each link's mask as a table and, if it is a mask per network, its verification."""
    networks = int(result.get("networks", 0))
    whose = {0: "all networks together", 1: "one network"}.get(
        networks, f"each of {networks} networks"
    )
    if "gso_positions" in result:
        yield (
            f"Networks: {int(result.non_gso_systems)} other non-GSO system(s), and "
            f"{int(result.gso_positions)} GSO position(s) on the {float(result.gso_arc_deg):.1f} "
            "degrees of arc in view."
        )
    for link, mask in rows_of(result, "link"):
        where = "" if link == "link" else f" on the {link}"
        yield f"Methodology {result.attrs['methodology']} mask for {whose}{where}:"
        columns = {
            heading: map(shown, mask[key].values)
            for key, (heading, shown) in _MASK_COLUMNS.items()
            if key in mask
        }
        rows = list(zip(*columns.values(), strict=True))
        yield Table(list(columns), rows, () if networks else (0,))
    if not networks:
        yield "I' includes the interference of the design; N is the noise without it."
        return
    ceiling = " Nothing is allowed above the last level." if result.mask_has_ceiling else ""
    yield f"I' is I with the long-term share added.{ceiling}"
    edges_db, densities = result.edges_db.values, result.percent_per_db.values
    if len(densities):
        for (low, high), density in zip(pairwise(edges_db), densities, strict=True):
            yield f"Step from {low:.4g} to {high:.4g} dB: {figures(density, 7)} % per dB"
        yield f"At {edges_db[-1]:.4g} dB: {figures(result.top_percent, 7)} %"
    yield from _verification(result)


def _verification(result: xr.Dataset) -> Blocks:
    """Yield a table of the outage that the networks add, against what each objective allows."""
    rows = []
    for name, row in rows_of(result, "criterion"):
        analytic, simulated = row.added_percent.values
        low, high = figures(row.added_low_percent, 3), figures(row.added_high_percent, 3)
        rows.append(
            (
                name,
                figures(row.spare_percent),
                figures(round(analytic, 12)),
                f"< {high}" if np.isnan(simulated) else figures(simulated),
                f"{low} to {high}",
                fixed(row.margin_db[0], sign="+"),
                "yes" if row.verified else "no",
            )
        )
    yield "Outage (% of time) added with every network on its mask:"
    headings = ("objective", "room", "analytic", "simulated", "95 % interval", "margin", "verified")
    yield Table(headings, rows, (0, 6))
    yield (
        "Room is what the objective leaves to interference; margins are analytic, in dB. "
        f"{int(result.samples):,} samples, seed {result.attrs['seed']}."
    )
    yield from source_blocks(result)
    yield from reason_blocks(result)


def figure(result: xr.Dataset) -> Figure:
    """Return the mask's plot and, if the mask was checked, the degradation that it leads to."""
    whole, panels = new_figure(result.attrs["title"], 1 + ("verified" in result))
    plot_mask(result, panels[0])
    if "verified" in result:
        plot_exceedance(result, panels[1], "degradation")
        entitle(panels[1], "With every network on its mask")
    return whole
