"""Keys whose lists a study may give either in place or as a CSV file or workbook."""

import os
from types import GenericAlias
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BeforeValidator, GetJsonSchemaHandler

from mcsim.base.accepted import FileName
from mcsim.base.described import descriptions
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Keys
from mcsim.files.headings import Headings
from mcsim.files.read_table import read_columns, read_rows
from mcsim.files.study_folder import located


class Tabled(Keys):
    """A table of keys whose lists of numbers may be read from the columns of a `file`.

    A subclass names those keys in `_headings`. The numbers are kept and the file's name is not, so
    a result does not depend on the file afterwards.
    """

    _headings: ClassVar[Headings]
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

    def __init__(self, /, **keys: Any) -> None:
        if "file" not in keys:
            super().__init__(**keys)
            return
        with under("file"):
            path = located(keys.pop("file"))
            for key in self._headings:
                if key in keys:
                    raise StudyError(f"is given as well as {key}; keep one")
            columns = {
                key: column.tolist() for key, column in read_columns(path, self._headings).items()
            }
        try:
            super().__init__(**keys, **columns)
        except StudyError as error:
            if not error.key or error.key[0] not in columns:
                raise
            column, *row = error.key
            where = f" in data row {int(row[0]) + 1}" if row else ""
            problem = f"{path}: {dotted((column,))}{where} {error.problem}"
            raise StudyError(problem, ("file",)) from None


def columns_of(table: Tabled) -> list[str]:
    """Return the names of the keys that a table can read from the columns of its `file`."""
    return list(table._headings)  # noqa: SLF001


def rows_or_file(cls: type[Keys], headings: Headings, *words: str) -> BeforeValidator:
    """Return a validator that lets a list of `cls` be given as a file, with one entry a row.

    The columns named in `words` are text and the rest are numbers. A key that has a default may
    have no column, or empty cells. A value that is not a path passes through unchanged.
    """

    def read(value: object) -> object:
        if not isinstance(value, str | os.PathLike):
            return value
        path, built = located(value), []
        optional = [key for key in headings if not cls.model_fields[key].is_required()]
        for line, row in read_rows(path, headings, words, optional).items():
            try:
                built.append(cls(**row))
            except StudyError as error:
                raise StudyError(f"line {line}: {error}", (), str(path)) from None
        return built

    return BeforeValidator(read, json_schema_input_type=str | GenericAlias(list, cls))
