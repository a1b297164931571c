"""A study's `[links]` table."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field

from mcsim.base.accepted import Names, Tables
from mcsim.base.described import column, described
from mcsim.base.errors import KeyPath, StudyError, dotted, in_file, under
from mcsim.base.keys import Text
from mcsim.base.messages import shown
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.files.study_folder import located
from mcsim.study.links.columns import NAME, TEMPLATES
from mcsim.study.links.reading import MOST_LINKS, Origin, read_links


def _as_name(value: object) -> object:
    """Take a whole number as the name that it is written as."""
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _flat(row: object) -> object:
    """Return a row with dotted keys in place of the tables that TOML makes of unquoted ones."""

    def entries(path: KeyPath, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, Mapping):
            for key, each in value.items():
                yield from entries((*path, key), each)
        else:
            yield dotted(path), value

    if not isinstance(row, Mapping):
        return row
    found: dict[str, Any] = {}
    for key, value in row.items():
        own = _as_name(value) if key == NAME else value
        found |= dict(entries((key,), own)) if key in TEMPLATES else {key: own}
    return found


_Row = Annotated[dict[str, Any], BeforeValidator(_flat)]
_Name = Annotated[Text, BeforeValidator(_as_name, json_schema_input_type=str | int)]


class Links(Tabled):
    """A table of victims, with one link in each row."""

    _headings: ClassVar[Headings] = {"rows": ()}
    _file_means: ClassVar[str] = (
        "A CSV file or a workbook with a link in each row, and a key over each column."
    )

    rows: Tables[Annotated[tuple[_Row, ...], Field(min_length=1, max_length=MOST_LINKS)]] = column(
        "The links, in place of `file`. Each has a `name`, and keys that could head a column."
    )
    ignore: Names[Annotated[tuple[Text, ...] | None, Field(exclude=True)]] = described(
        "The headings of the file's columns that are to be passed over.", default=None
    )
    only: Names[Annotated[tuple[_Name, ...], Field(min_length=1)] | None] = described(
        "The names of the links to judge. By default all are judged.", default=None
    )

    def _build(self, keys: dict[str, Any]) -> None:
        origin = None
        if "file" in keys:
            with under("file"):
                if "rows" in keys:
                    raise StudyError("is given as well as rows; keep one")
                path = located(keys.pop("file"))
            if not isinstance(ignored := keys.get("ignore") or (), list | tuple):
                raise StudyError("must be a list of headings in square brackets", ("ignore",))
            with under("file"), in_file(path):
                keys["rows"], origin = read_links(path, ignored, Notes(path))
        elif keys.get("ignore"):
            raise StudyError("is for the columns of a file, and no file is named", ("ignore",))
        super()._build(keys)
        self.model_fields_set.discard("ignore")  # it goes with the file, which is not kept
        vars(self)["_origin"] = origin

    @cached_property
    def _origin(self) -> Origin | None:
        """Where the rows were read from. It is for messages, and no part of the study."""
        return None


def origin_of(links: Links) -> Origin | None:
    """Return the file and lines that the rows were read from, or None if they were not read."""
    return links._origin  # noqa: SLF001


def with_rows(links: Links, rows: list[dict[str, Any]]) -> Links:
    """Return the table with other values in the same rows."""
    copy = links.model_copy(update={"rows": tuple(rows)})
    vars(copy)["_origin"] = origin_of(links)
    return copy


def cell_error(links: Links, index: int, key: str, problem: str) -> StudyError:
    """Return the error for a row's short or dotted `key`, which names its line and its column."""
    if (origin := origin_of(links)) is None:
        return StudyError(problem, ("links", "rows", index, key))
    where = f"line {origin.lines[index]}, column {shown(origin.headings.get(key, key))}"
    return StudyError(f"{origin.path}: {where}: {problem}", ("links", "file"))


def row_place(links: Links, index: int) -> str:
    """Return a row in words, such as 'link "Oslo" on line 4 of links.csv'."""
    origin = origin_of(links)
    where = f" on line {origin.lines[index]} of {origin.path}" if origin else ""
    return f"link {shown(links.rows[index].get(NAME, ''))}{where}"
