"""Keys whose lists a study may give either in place or as a CSV file or workbook."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import GenericAlias
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BeforeValidator, GetJsonSchemaHandler

from mcsim.base.accepted import FileName
from mcsim.base.described import described, descriptions
from mcsim.base.errors import StudyError, dotted, in_file, under
from mcsim.base.keys import Keys, Text
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes, listening
from mcsim.files.read_table import read_columns
from mcsim.files.study_folder import located

# A longer list holds a table's rows, which name no files of their own.
_LONGEST_SEARCHED = 200

RowReader = Callable[[Path, Notes], Mapping[str, Mapping[str, Any]]]
"""Reads a file, and returns each entry's keys by where it stands, such as "line 4"."""


class ReadsFiles(Keys):
    """A table of keys that keeps the warnings about the file that it was read from.

    Two tables with the same values are equal, whatever their files gave cause to warn of.
    """

    file_warnings: tuple[Text, ...] | None = described(
        "What there was to warn of in the file. mcsim fills it in, so that a result keeps it.",
        default=None,
    )

    def __init__(self, /, **keys: Any) -> None:
        with listening() as heard:
            self._build(dict(keys))
        self._note_files(keys)
        if heard:
            inner = set(_warnings_in(list(self._values().values())))
            own = [each for notes in heard for each in notes.warnings if each not in inner]
            vars(self)["file_warnings"] = tuple(own) or None
            self.model_fields_set.update(["file_warnings"] if own else [])

    def _build(self, keys: dict[str, Any]) -> None:
        super().__init__(**keys)

    def _values(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in type(self).model_fields if key != "file_warnings"}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ReadsFiles) or self.file_warnings == other.file_warnings:
            return super().__eq__(other)
        return self == other.model_copy(update={"file_warnings": self.file_warnings})

    def __hash__(self) -> int:
        return hash(tuple(self._values().values()))


def file_warnings_of(keys: Keys) -> list[str]:
    """Return the warnings about every file that a table of keys, or one inside it, has read."""
    return list(dict.fromkeys(_warnings_in(keys)))


def _warnings_in(value: object) -> Iterator[str]:
    if isinstance(value, Keys):
        yield from getattr(value, "file_warnings", None) or ()
        value = [getattr(value, key, None) for key in type(value).model_fields]
    elif isinstance(value, dict):
        value = list(value.values())
    elif not isinstance(value, list | tuple) or len(value) > _LONGEST_SEARCHED:
        return
    for each in value:
        if isinstance(each, Keys | dict | tuple):
            yield from _warnings_in(each)


class Tabled(ReadsFiles):
    """A table of keys whose lists of numbers may be read from the columns of a `file`.

    A subclass names those keys in `_headings`. The numbers are kept and the file's name is not, so
    a result does not depend on the file afterwards.
    """

    _headings: ClassVar[Headings]
    # Other keys that the file fills in, which go when it is replaced.
    _read_with_columns: ClassVar[tuple[str, ...]] = ()
    if TYPE_CHECKING:
        file: FileName | None = None

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> Any:
        """Add `file` to the JSON schema, and make the keys that it replaces optional."""
        schema = handler(core)
        own = handler.resolve_ref_schema(schema)
        own["properties"]["file"] = {"type": "string", "description": descriptions(cls)["file"]}
        own["required"] = [key for key in own.get("required", ()) if key not in cls._headings]
        return schema

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        """Return the keys that the file stands for. `keys` holds the table's other keys.

        A subclass that reads more forms than a plain table overrides this. It may remove from
        `keys` those that only say how to read the file.
        """
        found = read_columns(path, cls._headings, notes)
        return {key: column.tolist() for key, column in found.items()}

    def _build(self, keys: dict[str, Any]) -> None:
        if "file" not in keys:
            super()._build(keys)
            return
        with under("file"):
            path = located(keys.pop("file"))
            for key in self._headings:
                if key in keys:
                    raise StudyError(f"is given as well as {key}; keep one")
            with in_file(path):
                columns = self._from_file(path, keys, Notes(path))
        try:
            super()._build(keys | columns)
        except StudyError as error:
            if not error.key or error.key[0] not in columns:
                raise
            column, *row = error.key
            where = f" in data row {int(row[0]) + 1}" if row else ""
            problem = f"{path}: {dotted((column,))}{where} {error.problem}"
            raise StudyError(problem, ("file",)) from None


def columns_of(table: Tabled) -> list[str]:
    """Return the names of the keys that a table can read from the columns of its `file`."""
    return [*table._headings, *table._read_with_columns]  # noqa: SLF001


def rows_or_file(cls: type[Keys], read_rows: RowReader) -> BeforeValidator:
    """Return a validator that lets a list of `cls` be given as a file, with one entry a row.

    A value that is not a path passes through unchanged. The table that holds the list must be a
    `ReadsFiles`, or the warnings about the file are lost.
    """

    def read(value: object) -> object:
        if not isinstance(value, str | os.PathLike):
            return value
        path, built = located(value), []
        with in_file(path):
            for where, row in read_rows(path, Notes(path)).items():
                try:
                    built.append(cls(**row))
                except StudyError as error:
                    raise StudyError(f"{where}: {error}") from None
        return built

    return BeforeValidator(read, json_schema_input_type=str | GenericAlias(list, cls))
