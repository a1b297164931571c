"""What a reader understood of a user's file, and what it has to warn of."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_LISTENERS: ContextVar[tuple[list["Notes"], ...]] = ContextVar("listeners", default=())
_MOST_LISTED = 5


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


def listed(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Return items as "a, b and c". Those beyond the first `most` are only counted."""
    words = list(map(str, items))
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def numbered(noun: str, items: Iterable[object]) -> str:
    """Return "line 4" or "lines 4, 7 and 9"."""
    items = list(items)
    return f"{noun}{'' if len(items) == 1 else 's'} {listed(items)}"


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
