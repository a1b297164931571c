"""A stored study as sections of rows, each with a name, a value and where that value came from."""

from collections.abc import Mapping
from typing import Any

from mcsim.base.errors import KeyPath, dotted
from mcsim.base.origins import TAGS
from mcsim.base.phrases import counted
from mcsim.wording.reading import GIVEN, Reading
from mcsim.wording.rows import Grid, Row, Section
from mcsim.wording.summaries import SUMMARIES, columns_text, lowered
from mcsim.wording.varied import Spread
from mcsim.wording.vocabulary import MOST_LISTED, Scope, name_of, scope_of, value_text

# The keys whose tables hold entries under names that the user chose.
_BY_NAME = {
    *("interferers", "criteria", "objectives", "systems", "limits", "devices"),
    *("cases", "spectra", "agreed_percent"),
}
UNSHOWN = ("title", "kind", "file_warnings")
"""The keys that are no assumptions. A result shows them elsewhere."""
_SECTION_EACH = {"interferers": "Interferer", "systems": "System", "devices": "Device class"}
_LAST = ("criteria", "objectives", "limits", "time", "run")
_TABLED = {
    "table",
    "mask",
    "pfd_table",
    "ber_curve",
    "limits",
    "modes",
    "spectra",
    "elevation_gain",
}
_MOST_SHELLS = 40


def sections_of(study: Reading) -> list[Section]:
    """Return a study's sections: any sweep, its own keys, each table, the criteria and the run."""
    found = _sections(study, (), study.keys, "")
    return [each for each in (_sweep(study, found), *found) if each.rows or each.idle]


def _sections(study: Reading, path: KeyPath, table: Any, whose: str) -> list[Section]:
    """Return the sections of a study, and then those of any study that it holds.

    The study stands at `path`. If it is inside another, `whose` starts each of its titles.
    """
    scope, found = scope_of("", table), [Section(whose or "Study")]
    keys = study.filled(scope, path, table)
    inner: list[tuple[KeyPath, Any, str]] = []

    def writer(title: str) -> _Writer:
        found.append(Section(f"{whose}: {lowered(title)}" if whose else title))
        return _Writer(study, found[-1], inner)

    for key in sorted(keys, key=lambda key: _LAST.index(key) if key in _LAST else -1):
        value, place = keys[key], (*path, key)
        if not isinstance(value, dict) or key in ("carrier", "cases", "noise_rise"):
            _Writer(study, found[0], inner).add(scope, place, value, ())
        elif key in _SECTION_EACH:
            for name, each in value.items():
                writer(f'{_SECTION_EACH[key]} "{name}"').add_table(key, (*place, name), each, ())
        else:
            writer(name_of(scope, key)).add(scope, place, value, None)
    return found + [section for each in inner for section in _sections(study, *each)]


def _sweep(study: Reading, sections: list[Section]) -> Section:
    """Return a section that lists each swept key with its values."""
    names = {
        dotted(tuple(map(str, row.path))): f"{each.title}: {lowered(row.name)}"
        for each in sections
        for row in (*each.rows, *(row for row, _ in each.idle))
    }
    rows = []
    for path, spread in study.swept.spreads.items():
        *holders, key = [each for each in map(str, path) if not each.isdecimal()] or [""]
        name = name_of(tuple(holders[::-1]), key)
        if entries := names.get(dotted(tuple(map(str, path[:-2])))):  # such as one shell's key
            name = f"{entries}: {lowered(name)}"
        name = names.get(dotted(tuple(map(str, path))), name)
        rows.append(Row(name, spread.text(key), "swept", path))
    return Section(f"Sweep of {counted(study.swept.points, 'point')}", rows)


class _Writer:
    """Adds keys to a section. A `lead` holds the names of the tables that a key is inside."""

    def __init__(self, study: Reading, section: Section, inner: list[Any]) -> None:
        """Write to `section`, and leave in `inner` each study that needs sections of its own."""
        self._study, self._section, self._inner = study, section, inner

    def add(self, scope: Scope, path: KeyPath, value: Any, lead: tuple[str, ...] | None) -> None:
        """Add a key of a table with that scope. `lead` is None if the key heads the section."""
        key, study = str(path[-1]), self._study
        if key in UNSHOWN:
            return
        names = (*(lead or ()), name_of(scope, key))
        inner = () if lead is None else lead if key == "antenna" else names
        summary = next((SUMMARIES[own, key] for own in scope if (own, key) in SUMMARIES), None)
        if why := study.unused.get(path):
            if study.origin(path) == GIVEN:
                self._section.idle.append((Row(_joined(names), "", GIVEN, path), why))
        elif summary and isinstance(value, dict | list):
            self._row(names, path, summary(value))
            if path == ("links", "rows") and not study.rows:
                self._section.rows += _columns_of_links(value)
        elif isinstance(value, list) and value and _are_tables(value) and key != "percent_per_db":
            self._entries(path, value, names)
        elif not isinstance(value, dict) or key in ("top_percent", "percent_per_db"):
            if value != [] and value != "":
                self._row(names, path, None if value is None else value_text(key, value))
        elif value.get("kind") and key in ("allowance", "budget", "noise_rise"):
            self._row(names, path, "set out below")
            self._inner.append(
                (path, value, names[-1] + "".join(f' of "{own}"' for own in inner[:-1]))
            )
        elif key in _BY_NAME and not (key == "limits" and "noise-rise-study" in scope):
            for name, each in value.items():
                if isinstance(each, dict):
                    self.add_table(key, (*path, name), each, (*inner, _Own(name)))
                else:
                    self._row((*inner, _Own(name)), (*path, name), value_text(key, each))
        else:
            self.add_table(key, path, value, inner)

    def add_table(self, holder: str, path: KeyPath, table: Any, lead: tuple[str, ...]) -> None:
        """Add the keys of a table that stands under the key `holder`."""
        scope = scope_of(holder, table)
        keys = self._study.filled(scope, path, table)
        columns = {
            key: each
            for key, each in keys.items()
            if isinstance(each, list) and key not in ("interferers", "file_warnings")
        }
        if not _TABLED.intersection(scope) or "python_class" in table:
            columns = {}
        if path in self._study.rows:
            self._row(lead or ("As a whole",), path, "as below")
        for key in sorted(keys, key=lambda key: key not in TAGS):
            if key not in columns:
                self.add(scope, (*path, key), keys[key], lead)
        if columns:
            names = (*lead, "Antenna table" if holder == "antenna" else "Table")
            self._columns(scope, path, columns, names)

    def _columns(
        self, scope: Scope, path: KeyPath, columns: Mapping[str, Any], names: tuple[str, ...]
    ) -> None:
        """Add a table that is given by its columns: whole if it is short, or else in summary."""
        lengths = set(map(len, columns.values()))
        if len(lengths) > 1 or (rows := lengths.pop()) > MOST_LISTED:
            self._row(names, path, columns_text(scope, columns), tuple(columns))
            return
        cells = [[value_text(key, each) for each in own] for key, own in columns.items()]
        headings = [name_of(scope, key) for key in columns]
        self._row(names, path, f"{counted(rows, 'row')}, shown below", tuple(columns))
        grid = Grid(_joined(names), headings, list(map(list, zip(*cells, strict=True))))
        self._section.grids.append(grid)

    def _entries(self, path: KeyPath, entries: list[Any], names: tuple[str, ...]) -> None:
        """Add a list of like tables, such as shells or stations."""
        holder = str(path[-1])
        keys = list(dict.fromkeys(k for each in entries for k, v in each.items() if v != ""))
        count = f"{len(entries):,}"
        if holder == "shells":
            satellites = sum(each.get("planes", 0) * each.get("per_plane", 0) for each in entries)
            count += f", with {counted(satellites, 'satellite')}"
        if len(entries) > (_MOST_SHELLS if holder == "shells" else MOST_LISTED):
            columns = {key: [each[key] for each in entries if key in each] for key in keys}
            self._row(names, path, f"{count}; {columns_text((holder,), columns).split('; ', 1)[1]}")
        else:
            rows = [
                [self._study.cell((*path, index, key), each.get(key)) for key in keys]
                for index, each in enumerate(entries)
            ]
            self._row(names, path, f"{count}, shown below", is_in_grid=True)
            headings = [name_of((holder,), key) for key in keys]
            self._section.grids.append(Grid(_joined(names), headings, rows))
        if isinstance(layout := self._study.sources.get(path), dict):
            self.add_table(holder, path, layout, names)

    def _row(
        self,
        names: tuple[str, ...],
        path: KeyPath,
        text: str | None,
        columns: tuple[str, ...] = (),
        *,
        is_in_grid: bool = False,
    ) -> None:
        value, origin = self._study.stated(path, text, columns, is_in_grid=is_in_grid)
        if value is not None:
            self._section.rows.append(Row(_joined(names), value, origin, path))


class _Own(str):
    """A name that the user chose, whose capitals are left alone."""

    __slots__ = ()


def _columns_of_links(links: Any) -> list[Row]:
    """Return a row for each column, for a result that does not say which keys they stand for."""
    headings = dict.fromkeys(key for link in links for key in link if key != "name")
    spreads = {key: Spread.of([link.get(key) for link in links]) for key in headings}
    return [
        Row(f"Column {key}", spread.text(key), "", ("links", "rows"))
        for key, spread in spreads.items()
    ]


def _are_tables(values: list[Any]) -> bool:
    return all(isinstance(each, dict) for each in values)


def _joined(names: tuple[str, ...]) -> str:
    """Return the name of a key inside tables, such as "Earth station: latitude"."""
    *most, last = names[0], *(own if isinstance(own, _Own) else lowered(own) for own in names[1:])
    return f"{', '.join(most)}: {last}" if most else last
