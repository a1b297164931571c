"""A result's findings on the terminal."""

import math
from typing import Any

from rich.console import Console
from rich.text import Text

from mcsim.cli.allowance import print_allowance
from mcsim.cli.table import new_table, plain_console

_VERDICT_STYLES = {"pass": "green", "fail": "bold red", "undecided": "yellow"}


def print_summary(findings: dict[str, Any]) -> None:
    console = plain_console()
    if findings["title"]:
        console.print(findings["title"], style="bold", end="\n\n", soft_wrap=True)
    (print_allowance if findings["kind"] == "allowance" else _print_margins)(console, findings)
    for warning in findings["warnings"]:
        console.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _print_margins(console: Console, findings: dict[str, Any]) -> None:
    table = new_table("criterion", "analytic", "simulated", "95 % interval", "verdict", left=(0, 4))
    for name, row in findings["criteria"].items():
        analytic, simulated = row["margin_db"].values()
        low, high = _rounded(row["margin_low_db"], -1), _rounded(row["margin_high_db"], 1)
        table.add_row(
            name,
            "none" if analytic is None else _rounded(analytic),
            f"< {high}" if simulated is None else _rounded(simulated),
            f"{low} to {high}",
            Text(row["verdict"], style=_VERDICT_STYLES[row["verdict"]]),
        )
    console.print(table)
    size = f"{findings['samples']:,} samples"
    if "step_s" in findings:
        size = f"{findings['samples']:,} steps of {findings['step_s']:g} s"
    console.print(
        f"\nMargins are the dB by which the interference could rise. {size}, "
        f"seed {findings['seed']}.",
        soft_wrap=True,
    )
    if "step_s" in findings:
        console.print(
            "The analytic side convolves the stepped histogram: both share that geometry."
        )
    if "unserved_percent" in findings:
        analytic, simulated = findings["unserved_percent"].values()
        seen = (
            f"< {findings['unserved_high_percent']:.2g}"
            if simulated is None
            else f"{simulated:.4g}"
        )
        console.print(
            f"Time with no satellite to use, which the criteria leave out: {analytic:.4g} % "
            f"analytic, {seen} % simulated.",
            soft_wrap=True,
        )
    for name, row in findings["criteria"].items():
        if row["note"]:
            console.print(f"{name}: {row['note']}", soft_wrap=True)
    if "event_count" in findings:
        _print_events(console, findings)


def _print_events(console: Console, findings: dict[str, Any]) -> None:
    seconds = {
        "event_mean_s": "mean (s)",
        "event_longest_s": "longest (s)",
        "event_mean_spacing_s": "mean spacing (s)",
        "event_least_spacing_s": "least (s)",
    }
    table = new_table("I/N above (dB)", "events", *seconds.values(), left=())
    for index, level_db in enumerate(findings["event_level_db"]):
        times = (findings[key][index] for key in seconds)
        cells = ("" if each is None else f"{each:,.1f}" for each in times)
        table.add_row(f"{level_db:.2f}", f"{findings['event_count'][index]:,}", *cells)
    console.print("", table, "")


def _rounded(value: float | str, direction: int = 0) -> str:
    """To 0.01 dB. An interval's ends round outwards, so that it never looks narrower than it is."""
    number = float(value)
    if direction and math.isfinite(number):
        number = direction * math.ceil(round(direction * number * 100, 6)) / 100
    return f"{number:+.2f}"
