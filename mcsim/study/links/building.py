"""Build and check the sharing study of each row of a table of links."""

import math
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from mcsim.analyses.sharing.study import SharingStudy
from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.labels import is_number
from mcsim.base.messages import nearest, shown
from mcsim.study.links.blame import blamed
from mcsim.study.links.columns import FILED, NAME, check_known
from mcsim.study.links.rows import Change, changes_of, laid_over
from mcsim.study.links.settling import files_in, settled
from mcsim.study.links.table import Links, cell_error, origin_of, with_rows
from mcsim.study.overrides import overlap


class Link(NamedTuple):
    """One link: its name, its row, the changes that the row makes, and its own study."""

    name: str
    row: dict[str, Any]
    changes: list[Change]
    study: SharingStudy


class Built(NamedTuple):
    """The links to judge, and the table and templates with the content of any files in place."""

    links: list[Link]
    table: Links
    templates: dict[str, Any]


def build_links(table: Links, templates: dict[str, Any], shared: Mapping[str, Any]) -> Built:
    """Build every row's study, or raise `StudyError` for the first row that is at fault.

    `shared` holds the study's other keys, already built, which all the links then have in common.
    """
    _check_rows(table)
    changes = []
    for index, row in enumerate(table.rows):
        with _in_row(table, index):
            changes.append(changes_of(row, templates))
    touched = {change.path for own in changes for change in own}
    links: list[Link] = []
    read: dict[tuple[KeyPath, str], dict[str, Any]] = {}

    def can_build(row: dict[str, Any]) -> bool:
        with suppress(StudyError):
            return bool(SharingStudy(**laid_over(templates, changes_of(row, templates)), **shared))
        return False

    for index, (row, own) in enumerate(zip(table.rows, changes, strict=True)):
        with _in_row(table, index):
            row, own = _with_files(row, own, read, templates)
            keys = laid_over(templates, own)
        try:
            study = SharingStudy(**keys, **shared)
        except StudyError as error:
            raise blamed(error, table, index, own, can_build) from None
        for path, content in files_in(keys, study):
            if named := [each for each in own if overlap(each.path, path) and each.value]:
                cell = named[-1]
                read[cell.path, repr(cell.value)] = _in_place_of(cell, content, study)
            else:
                _refuse_two_files(table, changes, path)
                templates = laid_over(templates, [Change(*each, "") for each in content.items()])
        row, own = _with_files(row, own, read, templates)
        if not links:
            templates = {
                key: settled(each, getattr(study, key), {p[1:] for p in touched if p[0] == key})
                for key, each in templates.items()
            }
        links.append(Link(row[NAME], row, own, study))
    table = with_rows(table, [link.row for link in links]) if read else table
    chosen = [link for link in links if table.only is None or link.name in table.only]
    return Built(chosen, table, templates)


def _with_files(
    row: dict[str, Any],
    changes: list[Change],
    read: dict[tuple[KeyPath, str], dict[str, Any]],
    templates: Mapping[str, Any],
) -> tuple[dict[str, Any], list[Change]]:
    """Return a row and its changes, with the content of each file that has been `read` in place."""
    known = [each for each in changes if read and (each.path, repr(each.value)) in read]
    for path, value, column in known:
        row = {key: each for key, each in row.items() if key != column} | read[path, repr(value)]
    return row, changes_of(row, templates) if known else changes


def _in_place_of(cell: Change, content: dict[KeyPath, Any], study: SharingStudy) -> dict[str, Any]:
    """Return the cells that stand for one that names a file, given that file's `content`."""
    if cell.path[-1] == "file":
        return {dotted(key): value for key, value in content.items() if key != cell.path}
    built: Any = study
    for step in cell.path:
        built = built[int(step)] if isinstance(built, tuple) else dict(built)[step]
    return {cell.column: built}


def _refuse_two_files(table: Links, changes: list[list[Change]], path: KeyPath) -> None:
    """Refuse a row's own file in a table that the template's file has filled with other keys."""
    for index, own in enumerate(changes):
        for change in own:
            if change.path == path and path[-1] == "file":
                problem = f"the study names a {dotted(path)} too; name every link's in this column"
                raise cell_error(table, index, change.column, problem)


def _check_rows(table: Links) -> None:
    """Refuse unknown keys, names that are not distinct text, and filed figures out of range."""
    seen: dict[str, int] = {}
    for index, row in enumerate(table.rows):
        with _in_row(table, index):
            check_known(row)
            name = row.get(NAME)
            if not isinstance(name, str) or not name.strip():
                raise StudyError("is empty or not text; give each link a name", (NAME,))
            if any(unicodedata.category(each) in ("Cc", "Cs") for each in name):
                raise StudyError("holds a control character; write plain text", (NAME,))
            if (first := seen.setdefault(name, index)) != index:
                origin = origin_of(table)
                where = f"line {origin.lines[first]}" if origin else f"rows[{first}]"
                raise StudyError(f"{shown(name)} names {where} too; rename one", (NAME,))
            for key, (low, high) in zip(FILED, ((0, 100), (-300, 300)), strict=True):
                value = row.get(key, 0)
                if not low <= (value if is_number(value) else math.nan) <= high:
                    problem = f"must be a number from {low} to {high}, not {shown(value)}"
                    raise StudyError(problem, (key,))
    for name in table.only or ():
        if name not in seen:
            hint = nearest(name, list(seen))
            hint = hint if hint.startswith("did") or len(seen) < 10 else "see the table's names"
            raise StudyError(f"{shown(name)} is not a link; {hint}", ("links", "only"))


@contextmanager
def _in_row(table: Links, index: int) -> Iterator[None]:
    """Name the line and the column in any `StudyError` whose key is one of the row's."""
    try:
        yield
    except StudyError as error:
        raise cell_error(table, index, str(error.key[0]), error.problem) from None
