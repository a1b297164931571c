"""A derived mask, and its verification, on the terminal."""

from itertools import pairwise
from typing import Any

import numpy as np
from rich.console import Console
from rich.text import Text

from mcsim.cli.table import new_table


def _figure(value: float | str, digits: int = 4) -> str:
    return np.format_float_positional(float(value), digits, fractional=False, trim="-")


def _in_db(value: float | str) -> str:
    return f"{float(value):.2f}"


_MASK_COLUMNS = {
    "mask_objective": ("objective", str),
    "mask_exponent": ("c", _figure),
    "mask_degradation_db": ("loss (dB)", _in_db),
    "mask_short_term": ("I/N", _figure),
    "mask_short_term_db": ("I/N (dB)", _in_db),
    "mask_total": ("I'/N", _figure),
    "mask_total_db": ("I'/N (dB)", _in_db),
    "mask_percent": ("most time (%)", _figure),
}


def print_allowance(console: Console, findings: dict[str, Any]) -> None:
    networks = findings.get("networks")
    whose = {None: "all networks together", 1: "one network"}.get(
        networks, f"each of {networks} networks"
    )
    for link, mask in findings["masks"].items():
        where = "" if link == "link" else f" on the {link}"
        console.print(f"Methodology {findings['methodology']} mask for {whose}{where}:\n")
        keys = [key for key in _MASK_COLUMNS if key in mask]
        table = new_table(*(_MASK_COLUMNS[key][0] for key in keys), left=() if networks else (0,))
        for point in range(len(mask["mask_percent"])):
            table.add_row(*(_MASK_COLUMNS[key][1](mask[key][point]) for key in keys))  # type: ignore[operator]
        console.print(table, "")
    if networks is None:
        console.print("I' includes the interference of the design; N is the noise without it.")
        return
    ceiling = " Nothing is allowed above the last level." if findings["mask_has_ceiling"] else ""
    console.print(f"I' is I with the long-term share added.{ceiling}")
    if findings["percent_per_db"]:
        for (low, high), density in zip(
            pairwise(findings["edges_db"]), findings["percent_per_db"], strict=True
        ):
            console.print(f"Step from {low:.4g} to {high:.4g} dB: {_figure(density, 7)} % per dB")
        top_db = findings["edges_db"][-1]
        console.print(f"At {top_db:.4g} dB: {_figure(findings['top_percent'], 7)} %")
    _print_verification(console, findings)


def _print_verification(console: Console, findings: dict[str, Any]) -> None:
    console.print("\nOutage (% of time) added with every network on its mask:\n")
    headings = ("objective", "room", "analytic", "simulated", "95 % interval", "margin", "verified")
    table = new_table(*headings, left=(0, 6))
    for name, row in findings["criteria"].items():
        analytic, simulated = row["added_percent"].values()
        low, high = _figure(row["added_low_percent"], 3), _figure(row["added_high_percent"], 3)
        table.add_row(
            name,
            _figure(row["spare_percent"]),
            _figure(round(analytic, 12)),
            f"< {high}" if simulated is None else _figure(simulated),
            f"{low} to {high}",
            f"{float(row['margin_db']['analytic']):+.2f}",
            Text("yes", style="green") if row["verified"] else Text("no", style="bold red"),
        )
    console.print(table)
    console.print(
        "\nRoom is what the objective leaves to interference; margins are analytic, in dB. "
        f"{findings['samples']:,} samples, seed {findings['seed']}.",
        soft_wrap=True,
    )
