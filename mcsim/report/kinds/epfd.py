"""Report an examination of epfd: each limit's margin, where it binds, and its curve."""

import math

import xarray as xr
from matplotlib.figure import Figure

from mcsim.report.blocks import Blocks, Table, fixed, outwards
from mcsim.report.criteria import criteria_blocks
from mcsim.report.epfd_plots import curves_figure
from mcsim.report.epfd_runs import run_blocks
from mcsim.report.margins import margin_table, notes, rows_of
from mcsim.report.places import east_or_west, site_in_words
from mcsim.report.reasons import cause_blocks

NOT_THE_BUREAU = (
    "This is not the Radiocommunication Bureau's examination, and has not been compared with one. "
    "It covers the downlink only."
)
_ON_PEAKS = (
    " A level that may never be exceeded is judged against the greatest epfd that a search of the "
    "orbits' states found at that place, and no state gives more than the bound. The greatest has "
    "all shells at their worst together, which may be very rare; the last column has only one."
)


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins and their notes, and what the examination does not cover."""
    yield margin_table(result)
    yield (
        "Margins are the dB by which every mask could rise. "
        f"{int(result.samples):,} samples in all, seed {result.attrs['seed']}."
    )
    if "s1503_margin_db" in result:
        yield from _place_blocks(result)
    yield from criteria_blocks(result)
    yield from cause_blocks(result)
    yield from _peak_blocks(result)
    yield from run_blocks(result)
    # The tables hold all that the notes say of a limit on epfd that was judged without trouble.
    is_plain = result.precision_met & result.methods_agree & (result.verdict != "undecided")
    is_plain &= result.binding_epfd_db.notnull() & (result.peak_epfd_bound_db != math.inf)
    yield from notes(result.isel(criterion=~is_plain.values | ("step_s" in result)))
    yield NOT_THE_BUREAU


def figure(result: xr.Dataset) -> Figure:
    """Return a plot of epfd against the time exceeded for each limit."""
    return curves_figure(result)


def _peak_blocks(result: xr.Dataset) -> Blocks:
    """Yield the greatest epfd for each limit that has a level which may never be exceeded."""
    rows = [
        (
            name,
            fixed(own.never_epfd_db),
            fixed(own.peak_epfd_db),
            outwards(own.peak_epfd_bound_db, 1, sign=""),
            fixed(own.peak_one_shell_db),
        )
        for name, own in rows_of(result, "criterion")
        if own.peak_epfd_db.notnull()
    ]
    if rows:
        yield Table(("criterion", "never above", "greatest", "bound", "one shell"), rows)
        yield f"Levels are in dB(W/m^2) in the limit's own bandwidth.{_ON_PEAKS}"


def _place_blocks(result: xr.Dataset) -> Blocks:
    """Yield where each limit's margin is least, beside the margin at S.1503's own geometry."""
    rows = [
        (name, _place(own, "worst"), fixed(own.s1503_margin_db, sign="+"), _place(own, "s1503"))
        for name, own in rows_of(result, "criterion")
        if own.worst_latitude_deg.notnull()
    ]
    yield Table(("criterion", "least margin at", "S.1503's margin", "at"), rows, (0, 1, 3))
    is_relative = not result.worst_gso_longitude_deg.fillna(0).any()
    yield (
        "The verdicts are for the places of least margin, which a survey of all stations found and "
        "fresh samples then judged. S.1503's search chooses its place by one satellite's peak."
        + " Each station's longitude counts from its GSO satellite's."
        * is_relative
    )


def _place(own: xr.Dataset, stem: str) -> str:
    """Return a station's place in words, with its GSO satellite's unless that is at 0 degrees."""
    north, east, gso = (
        round(float(own[f"{stem}_{key}_deg"]), 2)
        for key in ("latitude", "longitude", "gso_longitude")
    )
    if math.isnan(north):
        return "none found"
    return site_in_words(north, east) + f", GSO {east_or_west(gso)}" * bool(gso)
