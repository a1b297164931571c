"""Print a result's paragraphs and tables on the terminal."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from mcsim.report.blocks import VERDICT_HEADINGS, Command, Table
from mcsim.report.cures import cure_blocks
from mcsim.report.kinds import reporter

if TYPE_CHECKING:
    import xarray as xr

_PIPED_WIDTH, _GAP = 200, 3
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
            console.print(block, soft_wrap=isinstance(block, Command) or not console.is_terminal)
        else:
            console.print(*[""] * is_after_text, _grid(block, console.width), "")
        is_after_text = isinstance(block, str)


def _console() -> Console:
    """Return a console that prints users' text literally: no markup, emoji or highlighting."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def _widths(table: Table, room: int) -> list[int | None]:
    """Return the columns' widths in a line of `room` characters, such that no word is broken.

    The width is taken from the columns that have the most to spare. If the words cannot fit, all
    the widths are None, which leaves the choice to rich.
    """
    columns = list(zip(table.headings, *table.rows, strict=True))
    widths = [max(map(cell_len, cells)) for cells in columns]
    least = [max(map(cell_len, " ".join(cells).split()), default=0) for cells in columns]
    room -= _GAP * (len(columns) - 1)
    if sum(least) > room:
        return [None] * len(columns)
    for _ in range(sum(widths) - room):
        widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return list(widths)


def _grid(table: Table, room: int) -> Grid:
    """Return a table as rich lays it out, with its verdicts in colour."""
    grid = Grid(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, (heading, width) in enumerate(
        zip(table.headings, _widths(table, room), strict=True)
    ):
        # Folded, never cut: a number that has lost its last digits still looks like a number.
        grid.add_column(
            heading,
            justify="left" if index in table.left else "right",
            overflow="fold",
            width=width,
        )
    for row in table.rows:
        grid.add_row(
            *(
                Text(cell, _STYLES.get(cell, "bold red") if heading in VERDICT_HEADINGS else "")
                for heading, cell in zip(table.headings, row, strict=True)
            )
        )
    return grid
