"""Show a run's progress and the time left on stderr, and say early if the run will be long."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rich import progress as bars
from rich.console import Console

from mcsim.base.interrupts import on_ctrl_c
from mcsim.engine.budget import Budget
from mcsim.engine.pace import Paces
from mcsim.engine.workers import Progress

_ERASE_LINE, _SHOW_CURSOR = b"\r\x1b[2K", b"\x1b[?25h"
_TIMES = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "s"))
_LONG_S = 30.0
# A log gets a line at least this far from the last, and a tenth of the time so far if that is more.
_BETWEEN_LINES_S = 30.0
# A pace that was measured for less time than this is too rough to show.
_SETTLING_S = 1.0

Draw = Callable[[str, float, str], None]
"""Called with a stage's name, the share of it that is done, and its time left in words."""


def in_words(seconds: float) -> str:
    """Return a duration, rounded up, in the largest unit of which it has at least two."""
    size, unit = next((size, unit) for size, unit in _TIMES if seconds >= 2 * size or size == 1)
    return f"{math.ceil(seconds / size):,} {unit}"


class Reporter:
    """A progress callback that works out the time left, and passes it on to `draw` or to `say`.

    `say` gets one notice once the run is known to be long, which ends with `advice`. With no `draw`
    it also gets an occasional line of progress after that.
    """

    def __init__(
        self, say: Callable[[str], None], draw: Draw | None, budget: Budget, advice: str = ""
    ) -> None:
        self._say, self._draw, self._budget, self._advice = say, draw, budget, advice
        self._paces, self._started = Paces(budget.clock), budget.clock()
        self._said_at: float | None = None

    def __call__(self, stage: str, done: int, expected: int) -> None:
        self._paces(stage, done, expected)
        # The stages within a sweep's points are shown only until the sweep's own pace is known.
        if (points := self._paces.get("points")) and points.is_known:
            stage = "points"
        pace, left = self._paces[stage], ""
        share = pace.done / max(pace.expected, 1)
        if pace.measured_s >= _SETTLING_S:
            left_s = min(pace.left_s, self._budget.left_s)
            left = f"{'about' if left_s == pace.left_s else 'at most'} {in_words(left_s)} left"
            self._tell(stage, share, left, left_s)
        if self._draw:
            self._draw(stage, share, left)

    def _tell(self, stage: str, share: float, left: str, left_s: float) -> None:
        now = self._budget.clock()
        if self._said_at is None:
            if left_s >= _LONG_S:
                where = "" if stage == "points" else f" in its {stage} stage alone"
                self._say(f"This will be a long run, with {left}{where}. {self._advice}".strip())
                self._said_at = now
        elif not self._draw and now - self._said_at >= max(
            _BETWEEN_LINES_S, (now - self._started) / 10
        ):
            spent = in_words(now - self._started)
            self._say(f"After {spent}: {stage} {math.floor(100 * share)} %, {left}.")
            self._said_at = now


@contextmanager
def progress_shown(budget: Budget, advice: str = "") -> Iterator[Progress]:
    """Yield a progress callback that draws a bar on a terminal, and elsewhere prints lines."""
    if not sys.stderr.isatty():
        yield Reporter(partial(print, file=sys.stderr, flush=True), None, budget, advice)
        return
    bar = bars.Progress(
        bars.TextColumn("{task.description:<9}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}"),
        console=Console(stderr=True, highlight=False),
        transient=True,
    )

    def restore_terminal() -> None:
        if bar.console.is_interactive and not bar.console.legacy_windows:
            os.write(2, _ERASE_LINE + _SHOW_CURSOR)

    with on_ctrl_c(restore_terminal), bar:
        task = bar.add_task("starting", total=None, left="")

        def draw(stage: str, share: float, left: str) -> None:
            # Short of the total, because rich stops the clock of a task that reaches it.
            bar.update(task, description=stage, completed=min(share, 0.999), total=1, left=left)

        yield Reporter(partial(bar.console.print, markup=False), draw, budget, advice)
