"""A progress bar, on a terminal only."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from mcsim.base.interrupts import on_ctrl_c
from mcsim.engine.workers import Progress, silent

_ERASE_LINE, _SHOW_CURSOR = b"\r\x1b[2K", b"\x1b[?25h"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback that draws a bar on stderr, or does nothing off a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    bar = bars.Progress(
        bars.TextColumn("{task.description:<9}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )

    def restore_terminal() -> None:
        if bar.console.is_interactive and not bar.console.legacy_windows:
            os.write(2, _ERASE_LINE + _SHOW_CURSOR)

    with on_ctrl_c(restore_terminal), bar:
        task = bar.add_task("starting", total=None)

        def report(stage: str, done: int, expected: int) -> None:
            # Short of the total, because rich stops the clock of a task that reaches it.
            bar.update(task, description=stage, completed=min(done / expected, 0.999), total=1)

        yield report
