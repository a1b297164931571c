"""Read a TOML file, or say what is wrong with it."""

import tomllib
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.files.text import read_text


def read_toml(path: Path) -> dict[str, Any]:
    """Return a TOML file's keys. Raises `StudyError` if the file is unreadable or invalid."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        problem = f"is not valid TOML: {error}{_likely_cause(text, str(error))}"
    except RecursionError:
        problem = "is not a study: its brackets nest too deeply"
    raise StudyError(problem, (), str(path))


def _likely_cause(text: str, message: str) -> str:
    """Return advice to append to the parser's `message`, from the line that it points at."""
    for number, line in enumerate(text.split("\n"), start=1):
        if f"at line {number}," in message:
            if "\N{MINUS SIGN}" in line or "\N{EN DASH}" in line:
                return "; type the minus sign there as a plain -"
            return f"; mend that line: {line.strip()[:80]!r}"
    return "; mend it there"
