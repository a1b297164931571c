"""Tables on the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

_PIPED_WIDTH = 200


def plain_console() -> Console:
    """Users' titles and names stay text: no markup, emoji codes or highlighting."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def new_table(*headings: str, left: tuple[int, ...] = (0,)) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, heading in enumerate(headings):
        # Folded, never cut: a number that has lost its last digits still looks like a number.
        table.add_column(heading, justify="left" if index in left else "right", overflow="fold")
    return table
