"""Show the progress of a run that was started from Python, wherever Python is running."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from mcsim.base.compiled import COMPILING, while_listening_for_compiling
from mcsim.engine.budget import Budget
from mcsim.engine.progress import Reporter, in_words, progress_shown
from mcsim.engine.workers import Progress

# The least time between two updates of a cell, and between two lines of a log.
_BETWEEN_UPDATES_S, _BETWEEN_LINES_S = 0.2, 10.0

_Show = Callable[[str, float | None], None]
"""Called with a line of text, and with the share of the work that is done, or None for no bar."""


@contextmanager
def watched(budget: Budget) -> Iterator[Progress]:
    """Yield a callback that draws a bar in Jupyter or a terminal, and elsewhere prints lines."""
    if _is_in_jupyter():
        display = _throttled(_cell(), _BETWEEN_UPDATES_S, budget)
    elif sys.stderr.isatty():
        display = progress_shown(budget)
    else:
        display = _throttled(lambda text, _: _say(text), _BETWEEN_LINES_S, budget)
    with while_listening_for_compiling(lambda: _say(COMPILING)), display as progress:
        yield progress


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _is_in_jupyter() -> bool:
    """Whether this is a notebook's kernel. IPython in a terminal has no kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None


def _cell() -> _Show:
    """Add an output to the running cell, and return a function that rewrites it.

    The bar is plain HTML, so it needs no widgets and survives in a saved notebook.
    """
    display: Any = sys.modules["IPython.display"].display
    handle = display({"text/plain": "starting"}, raw=True, display_id=True)

    def show(text: str, share: float | None) -> None:
        bar = "" if share is None else f'<progress value="{share:.3f}"></progress> '
        handle.update({"text/plain": text, "text/html": bar + escape(text)}, raw=True)

    return show


@contextmanager
def _throttled(show: _Show, between_s: float, budget: Budget) -> Iterator[Progress]:
    """Yield a callback that calls `show` for each new stage, and otherwise once in `between_s`.

    At the end it shows how long the run took, and whether it finished.
    """
    started = shown_at = time.monotonic()
    seen: set[str] = set()

    def draw(stage: str, share: float, left: str) -> None:
        nonlocal shown_at
        if (now := time.monotonic()) - shown_at >= between_s or stage not in seen:
            seen.add(stage)
            shown_at, share = now, min(share, 1)
            show(f"{stage} {math.floor(100 * share)} %" + f", {left}" * bool(left), share)

    ending = "Stopped after"
    try:
        yield Reporter(_say, draw, budget)
        ending = "Finished in"
    finally:
        show(f"{ending} {in_words(time.monotonic() - started)}.", None)
