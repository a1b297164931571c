"""Turn pydantic's validation errors into sentences that a user can act on."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from pydantic_core import ErrorDetails

from mcsim.base.errors import StudyError

# Stands for a letter that a file holds in an unknown encoding.
UNREADABLE = "\N{REPLACEMENT CHARACTER}"

_DEMANDS = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a finite number",
    "literal_error": "must be {expected}",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "tuple_type": "must be a list in square brackets",
    "dict_type": "must be a table of named entries",
    "model_type": "must be a table of keys",
}


def explain(details: ErrorDetails) -> StudyError:
    """Return one of pydantic's validation errors as a `StudyError` with its key's path."""
    key = tuple(part for part in details["loc"] if part != "[key]")
    kind, context = details["type"], details.get("ctx", {})
    if isinstance(cause := context.get("error"), StudyError):
        return cause.under(*key)
    if kind == "missing":
        return StudyError("is missing; add it", key)
    if kind == "too_short":
        return StudyError(f"has too few entries; give at least {context['min_length']}", key)
    if kind == "too_long":
        return StudyError(f"has too many entries; give at most {context['max_length']}", key)
    if kind == "model_type" and str(details["input"]).lower().endswith((".csv", ".xlsx")):
        name = shown(details["input"])
        advice = f"if it can be read from a file, write {{ file = {name} }}"
        return StudyError(f"{_DEMANDS[kind]}, not {name}; {advice}", key)
    if kind in _DEMANDS:
        demand = _DEMANDS[kind].format(**context).replace("'", '"')
        return StudyError(f"{demand}, not {shown(details['input'])}", key)
    return StudyError(details["msg"], key)


def nearest(word: str, known: Sequence[str]) -> str:
    """Return advice for an unknown `word`: the closest of `known`, or else the whole list."""
    by_lower = {name.lower(): name for name in known}
    # Leaving off the unit is the commonest slip, and too large a one for difflib.
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7)
    close = close or [name for name in by_lower if word and name.startswith(word.lower())]
    if close:
        return f"did you mean {shown(by_lower[close[0]])}?"
    return f"use one of {', '.join(map(shown, known))}"


def alike(texts: Iterable[tuple[int, str]]) -> list[tuple[str, list[int]]]:
    """Group numbered texts that differ only in their figures.

    Return the first text of each group, with the numbers of the group's texts. Two texts with one
    number say two things, so they never share a group.
    """
    groups: dict[tuple[str, int], tuple[str, list[int]]] = {}
    seen: Counter[tuple[str, int]] = Counter()
    for number, text in texts:
        form = re.sub(r"(?<![\w.-])[-+]?\d[\d.,]*(e[-+]?\d+)?", "0", text)
        seen[form, number] += 1
        groups.setdefault((form, seen[form, number]), (text, []))[1].append(number)
    return list(groups.values())


def shown(value: object) -> str:
    """Return a value for a message, as a study file writes it and cut to 60 characters.

    A table or a list is only called "a table" or "a list".
    """
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."
