"""A result's findings on the terminal."""

import math
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_VERDICT_STYLES = {"pass": "green", "fail": "bold red", "undecided": "yellow"}


def plain_console() -> Console:
    """Users' titles and names stay text: no markup, emoji codes or highlighting."""
    return Console(markup=False, emoji=False, highlight=False)


def new_table(*headings: str, left: tuple[int, ...] = (0,)) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, heading in enumerate(headings):
        # Folded, never cut: a number that has lost its last digits still looks like a number.
        table.add_column(heading, justify="left" if index in left else "right", overflow="fold")
    return table


def print_summary(findings: dict[str, Any]) -> None:
    console = plain_console()
    if findings["title"]:
        console.print(findings["title"], style="bold", end="\n\n", soft_wrap=True)
    table = new_table("criterion", "analytic", "simulated", "95 % interval", "verdict", left=(0, 4))
    for name, row in findings["criteria"].items():
        analytic, simulated = row["margin_db"].values()
        low, high = _rounded(row["margin_low_db"], -1), _rounded(row["margin_high_db"], 1)
        table.add_row(
            name,
            _rounded(analytic),
            f"< {high}" if simulated is None else _rounded(simulated),
            f"{low} to {high}",
            Text(row["verdict"], style=_VERDICT_STYLES[row["verdict"]]),
        )
    console.print(table)
    console.print(
        "\nMargins are the dB by which the interference could rise. "
        f"{findings['samples']:,} samples, seed {findings['seed']}.",
        soft_wrap=True,
    )
    for name, row in findings["criteria"].items():
        if row["note"]:
            console.print(f"{name}: {row['note']}", soft_wrap=True)
    for warning in findings["warnings"]:
        console.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _rounded(value: float | str, direction: int = 0) -> str:
    """To 0.01 dB. An interval's ends round outwards, so that it never looks narrower than it is."""
    number = float(value)
    if direction and math.isfinite(number):
        number = direction * math.ceil(round(direction * number * 100, 6)) / 100
    return f"{number:+.2f}"
