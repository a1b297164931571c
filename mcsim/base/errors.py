"""The errors and the warning that a study can raise."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

KeyPath = tuple[str | int, ...]


class StudyError(ValueError):
    """A fault in a study or in another input, with a message that says how to mend it.

    The message reads "file: key: problem", without the parts that are not known. They are also the
    attributes `file`, `key` and `problem`, where `key` is a tuple of names and list indices.
    """

    def __init__(self, problem: str, key: KeyPath = (), file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, dotted(self.key), self.problem) if part)

    def under(self, *parents: str | int) -> "StudyError":
        """Return a copy of this error with `parents` put in front of its key's path.

        If the error already names a file, `parents` is the key that refers to that file, and the
        whole message becomes the problem.
        """
        if self.file:
            return StudyError(str(self), parents)
        return StudyError(self.problem, (*parents, *self.key))

    def in_file(self, file: object) -> "StudyError":
        """Return a copy of this error that names `file` as the place of the fault."""
        return StudyError(self.problem, self.key, str(file))


class RunError(RuntimeError):
    """A run was cut short by something other than its input, such as a lost worker process.

    The same study may succeed if it is run again.
    """


class StudyWarning(UserWarning):
    """A study ran, but its numbers need a second look."""


@contextmanager
def under(*parents: str | int) -> Iterator[None]:
    """Put `parents` in front of the key's path in any `StudyError` raised inside the block."""
    try:
        yield
    except StudyError as error:
        raise error.under(*parents) from None


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Name `file` in any `StudyError` raised inside the block."""
    try:
        yield
    except StudyError as error:
        raise error.in_file(file) from None


def reason_of(error: OSError) -> str:
    """Return the system's words for an error in lower case, such as "permission denied"."""
    return (os.strerror(error.errno) if error.errno else str(error)).lower()


def dotted(key: KeyPath) -> str:
    """Return a key's path as `--set` takes it, such as `interferers.leo.shells[0].planes`."""
    text = ""
    for part in key:
        if isinstance(part, int):
            text += f"[{part}]"
        else:
            is_bare = re.fullmatch(r"[\w-]+", part)
            text += "." + (part if is_bare else json.dumps(part, ensure_ascii=False))
    return text.removeprefix(".")
