"""Counts and lists in words."""

from collections.abc import Iterable

_MOST_LISTED = 5


def listed(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Return items as "a, b and c". Those beyond the first `most` are only counted."""
    words = list(map(str, items))
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return "1 row" or "1,200 rows". Give the `plural` if it does not just add an s."""
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def numbered(noun: str, items: Iterable[object]) -> str:
    """Return "line 4" or "lines 4, 7 and 9"."""
    items = list(items)
    return f"{noun}{'' if len(items) == 1 else 's'} {listed(items)}"
