"""What a reader understood of a user's file, and what it has to warn of."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_LISTENERS: ContextVar[tuple[list["Notes"], ...]] = ContextVar("listeners", default=())


class Notes:
    """The remarks on one reading of one file. Making one hands it to every open `listening` block.

    A remark starts in lower case and has no full stop, as in "line 4 is a total, and is left out".
    It may quote the file, because its control characters are replaced.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.understood: list[str] = []
        self.warnings: list[str] = []
        for heard in _LISTENERS.get():
            heard.append(self)

    def say(self, remark: str) -> None:
        """Record something that was understood, which `mcsim check` prints."""
        self.understood.append(_printable(remark))

    def warn(self, remark: str) -> None:
        """Record something that could change a number, which the result's warnings keep too."""
        self.warnings.append(_printable(f"In {self.path.name}, {remark}."))


@contextmanager
def listening() -> Iterator[list[Notes]]:
    """Yield a list that gains the notes on each file that is read inside the block."""
    heard: list[Notes] = []
    token = _LISTENERS.set((*_LISTENERS.get(), heard))
    try:
        yield heard
    finally:
        _LISTENERS.reset(token)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
