"""Print a result's paragraphs and tables on the terminal."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from mcsim.report.blocks import VERDICT_HEADINGS, Table
from mcsim.report.cures import cure_blocks
from mcsim.report.kinds import reporter

if TYPE_CHECKING:
    import xarray as xr

_PIPED_WIDTH = 200
_STYLES = {"pass": "green", "yes": "green", "undecided": "yellow"}


def print_result(result: "xr.Dataset") -> None:
    """Print a result's title, findings and warnings."""
    console = _console()
    if title := result.attrs["title"]:
        console.print(title, style="bold", end="\n\n", soft_wrap=True)
    print_blocks(reporter(result).blocks(result))
    print_blocks(cure_blocks(result))
    for warning in result.warnings.item().splitlines():
        console.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def print_blocks(blocks: Iterable[str | Table]) -> None:
    """Print paragraphs and tables in order, with blank lines around each table."""
    console, is_after_text = _console(), False
    for block in blocks:
        if isinstance(block, str):
            console.print(block, soft_wrap=True)
        else:
            console.print(*[""] * is_after_text, _grid(block), "")
        is_after_text = isinstance(block, str)


def _console() -> Console:
    """Return a console that prints users' text literally: no markup, emoji or highlighting."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def _grid(table: Table) -> Grid:
    """Return a table as rich lays it out, with its verdicts in colour."""
    grid = Grid(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, heading in enumerate(table.headings):
        # Folded, never cut: a number that has lost its last digits still looks like a number.
        grid.add_column(
            heading, justify="left" if index in table.left else "right", overflow="fold"
        )
    for row in table.rows:
        grid.add_row(
            *(
                Text(cell, _STYLES.get(cell, "bold red") if heading in VERDICT_HEADINGS else "")
                for heading, cell in zip(table.headings, row, strict=True)
            )
        )
    return grid
