"""Read a table that was exported from the ITU's database of filings, by its columns' own names."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.asides import Asides
from mcsim.files.cells import Numbers
from mcsim.files.headings import plain_words
from mcsim.files.notes import Notes
from mcsim.files.open_table import OpenTable, open_table

NO_NOTICE = 0
_MOST_ROWS = 5_000_000
_UNITS = {
    "km": "km|kilomet(er|re)s",
    "degrees": "°|deg(rees?)?",
    "degrees a day": "(°|deg(rees?)?) ?(/|per|a) ?d(ay)?",
}
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_EMPTY = {"", "null", "none", "nan", "na", "n/a", "#n/a"}
_FLAGS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(
    ("n", "no", "false", "0", *_EMPTY), False
)
# The database's bookkeeping, which is in every table.
_HARMLESS = re.compile(r"f cmp .*|attch .*|seq no|(grp|scen) id")


class Columns(NamedTuple):
    """The columns of one table.

    `units` has each column that is read, with its unit. Each entry of `needed` names columns of
    which the table must have one. The `harmless` ones are known to have no bearing on a result.
    """

    units: Mapping[str, str]
    needed: Sequence[Sequence[str]]
    harmless: Collection[str] = ()


class Cells:
    """One row's cells, by column. A cell that is empty or says NULL counts as not given."""

    def __init__(self, line: int, texts: Mapping[str, str], numbers: Numbers) -> None:
        self.line, self.texts, self._numbers = line, texts, numbers

    def has(self, name: str) -> bool:
        return self.texts.get(name, "").lower() not in _EMPTY

    def number(self, name: str, default: float | None = None) -> float:
        """Return a cell's number. Without a `default` the cell must be given."""
        if default is not None and not self.has(name):
            return default
        return self._numbers.read(self.texts.get(name, "").removesuffix("°"), name, self.line)

    def whole(self, name: str, default: int | None = None) -> int:
        """Return a cell's whole number. Without a `default` the cell must be given."""
        if not float(value := self.number(name, default)).is_integer() or abs(value) >= 1e15:
            raise self.fault(f"{name} is {value:g}; give a whole number of up to 15 digits")
        return int(value)

    def flag(self, name: str) -> bool:
        """Return whether a cell says Y. One that is not given says N."""
        if (text := self.texts.get(name, "")).lower() not in _FLAGS:
            raise self.fault(f"{name} is {shown(text)}; give Y or N")
        return _FLAGS[text.lower()]

    def fault(self, problem: str) -> StudyError:
        return StudyError(f"line {self.line}: {problem}")


@contextmanager
def notice_rows(
    path: Path, columns: Columns, ntc_id: int | None, notes: Notes
) -> Iterator[Iterator[tuple[int, Cells]]]:
    """Open a table, and yield its rows for the notice `ntc_id`, each with its notice's number.

    With an `ntc_id` of None the table must hold only one notice. A table that has no such column
    gives `NO_NOTICE`.
    """
    find, complain = partial(_find, columns), partial(_no_header, columns)
    with open_table(path, find, complain, notes) as table:
        try:
            yield _rows(table, columns, ntc_id)
        except StudyError:
            # A height of "1,150" is out of range only because its comma was misread.
            table.numbers.finish(has_semicolons=table.layout.delimiter == ";")
            raise


def _rows(table: OpenTable, columns: Columns, ntc_id: int | None) -> Iterator[tuple[int, Cells]]:
    places, counts = table.layout.places, dict[int, int]()
    table.asides = Asides([places[own[0]] for own in columns.needed if own[0] in places])
    for line, row in table.rows():
        cells = Cells(line, {name: row[place] for name, place in places.items()}, table.numbers)
        notice = cells.whole("ntc_id") if "ntc_id" in places else NO_NOTICE
        counts[notice] = counts.get(notice, 0) + 1
        if notice in (NO_NOTICE, ntc_id or next(iter(counts))):
            yield notice, cells
    known = {plain_words(name) for name in columns.harmless}
    names = [plain_words(_split(each)[0]) for each in table.layout.headings]
    harmless = [at for at, name in enumerate(names) if name in known or _HARMLESS.fullmatch(name)]
    table.finish(sum(counts.values()), _MOST_ROWS, harmless)
    for at, name in enumerate(names):
        # Other tables take such a column for a label, but here it may say whom a row is about.
        if name.endswith(" id") and at not in (*harmless, *places.values()):
            table.notes.warn(f"the column {shown(table.layout.headings[at])} is not used")
    if ntc_id is None and len(counts) > 1:
        raise StudyError(f"holds the notices {listed(counts)}; choose one with the key ntc_id")
    if ntc_id and not {ntc_id, NO_NOTICE} & counts.keys():
        raise StudyError(f"has no rows with ntc_id {ntc_id}; choose among {listed(counts)}")
    if ntc_id in counts:
        table.notes.say(f"{counted(counts[ntc_id], 'row')} of the notice {ntc_id} taken")


def _split(heading: str) -> tuple[str, str]:
    """Return a heading's name, and the unit in brackets after it."""
    found = _BRACKETED.fullmatch(heading[:200].strip())
    return (found[1], found[2].strip()) if found else (heading, "")


def _named(columns: Columns, headings: Sequence[str]) -> list[tuple[str, int]]:
    """Return the name and index of each column that is read, whatever its case and spacing."""
    names = {name.replace("_", ""): name for name in (*columns.units, "ntc_id")}
    bare = (plain_words(_split(each)[0]).replace(" ", "") for each in headings)
    return [(names[name], place) for place, name in enumerate(bare) if name in names]


def _find(columns: Columns, headings: Sequence[str]) -> dict[str, int] | None:
    places = dict(found := _named(columns, headings))
    if not all(places.keys() & set(own) for own in columns.needed):
        return None
    for name, place in found:
        if places[name] != place:
            raise StudyError(f"has two columns for {name}; keep one")
        unit, wanted = _split(headings[place])[1], columns.units.get(name, "")
        if unit and wanted and not re.fullmatch(_UNITS[wanted], unit, re.IGNORECASE):
            raise StudyError(f"has {name} in {shown(unit)}; give it in {wanted}")
    return places


def _no_header(columns: Columns, start: str) -> StudyError:
    """Return the error for a table that begins with `start`, from its line most like a header."""
    lines = (re.split("[,;\t|]", line) for line in start[:20_000].split("\n"))
    best = max((dict(_named(columns, cells)) for cells in lines), key=len)
    missing = [" or ".join(own) for own in columns.needed if not best.keys() & set(own)]
    if not best or not missing:
        names = listed((own[0] for own in columns.needed), 10)
        return StudyError(f"has no header row with {names}; name the columns so")
    hint = ", for right_asc counts from the equinox and cannot stand in for it"
    has_hint = missing[0] == "long_asc" and "right_asc" in start.lower()
    return StudyError(f"has no column {missing[0]}; add it{hint * has_hint}")
