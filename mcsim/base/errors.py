"""The errors and the warning that a study can raise."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

KeyPath = tuple[str | int, ...]


class StudyError(ValueError):
    """Bad input. The message names the file, the key and the fix, as far as they are known."""

    def __init__(self, problem: str, key: KeyPath = (), file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, dotted(self.key), self.problem) if part)

    def under(self, *parents: str | int) -> "StudyError":
        """The same error, seen from an enclosing table, or from the key that names its file."""
        if self.file:
            return StudyError(str(self), parents)
        return StudyError(self.problem, (*parents, *self.key))

    def in_file(self, file: object) -> "StudyError":
        """The same error, naming the file that holds the key."""
        return StudyError(self.problem, self.key, str(file))


class RunError(RuntimeError):
    """The run was cut short by something other than its input, and may be taken up again."""


class StudyWarning(UserWarning):
    """The study ran, but its numbers need a second look."""


@contextmanager
def under(*parents: str | int) -> Iterator[None]:
    """Errors raised inside are about keys of the table at `parents`."""
    try:
        yield
    except StudyError as error:
        raise error.under(*parents) from None


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Errors raised inside are about that file."""
    try:
        yield
    except StudyError as error:
        raise error.in_file(file) from None


def reason_of(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno else str(error)).lower()


def dotted(key: KeyPath) -> str:
    """A key as `--set` takes it, such as `interferers.leo.shells[0].planes`."""
    text = ""
    for part in key:
        if isinstance(part, int):
            text += f"[{part}]"
        else:
            is_bare = re.fullmatch(r"[\w-]+", part)
            text += "." + (part if is_bare else json.dumps(part, ensure_ascii=False))
    return text.removeprefix(".")
