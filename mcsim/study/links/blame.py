"""Trace an error in a link's study back to the cell of the table that caused it."""

from collections.abc import Callable
from typing import Any

from mcsim.base.errors import StudyError, dotted
from mcsim.study.links.rows import Change
from mcsim.study.links.table import Links, cell_error, origin_of, row_place
from mcsim.study.overrides import overlap


def blamed(
    error: StudyError,
    table: Links,
    index: int,
    changes: list[Change],
    can_build: Callable[[dict[str, Any]], bool],
) -> StudyError:
    """Return the error of the row at `index`, naming its cell, or else the study's key and the row.

    `changes` are those that the row makes, and `can_build` says whether another row would be valid.
    """
    given = [each for each in changes if each.value is not None]
    at_key = [each.column for each in given if error.key[: len(each.path)] == each.path]
    below = {each.column for each in given if overlap(each.path, error.key)}
    if at_key or (error.problem.startswith("unknown key") and len(below) == 1):
        column = at_key[-1] if at_key else below.pop()
        problem = error.problem if column == dotted(error.key) else str(error)
        return cell_error(table, index, column, problem)
    if origin_of(table) and (empty := _needed(table, index, can_build)):
        return cell_error(table, index, empty, f"the cell is empty, and {error}")
    if len(below) == 1 and len(error.key) > 1:
        return cell_error(table, index, below.pop(), str(error))
    return StudyError(f"{error.problem} (for {row_place(table, index)})", error.key)


def _needed(table: Links, index: int, can_build: Callable[[dict[str, Any]], bool]) -> str | None:
    """Return the key of an empty cell whose row is valid once other rows' values fill it."""
    row, spare = table.rows[index], dict[str, Any]()
    for other in table.rows:
        spare |= {key: value for key, value in other.items() if key not in row and key not in spare}
    for key, value in spare.items():
        if can_build(row | {key: value}):
            return key
    if can_build(row | spare):  # several cells are needed, such as both coordinates
        for key in spare:
            if not can_build(row | {k: value for k, value in spare.items() if k != key}):
                return key
    return None
