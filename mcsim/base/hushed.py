"""Silence a library's warnings in a way that is safe among threads."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def hushed(*packages: str) -> Iterator[None]:
    """Ignore the warnings that the named packages raise inside the block.

    `warnings.catch_warnings` swaps the filters of the whole process, so it can swallow another
    thread's warnings, or leave its own filter behind. This adds one filter and takes it out again.
    """
    entry = ("ignore", None, Warning, re.compile(rf"({'|'.join(packages)})(\.|$)"), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the filters were reset meanwhile
            filters.remove(entry)
