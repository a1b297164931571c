"""A key whose value is another study, given as its file or as a table."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BeforeValidator

from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys
from mcsim.files.study_folder import beside, located
from mcsim.files.toml import read_toml


def nested_study(kind: str, build: Callable[[Mapping[str, Any]], Keys]) -> BeforeValidator:
    """Return a validator that builds a study with `build`, from a table or a TOML file's path.

    A file must hold a study of the given `kind`, and the paths in it are relative to its own
    folder. Any other value, such as a study that is already built, passes through unchanged.
    """

    def read(value: object) -> object:
        if isinstance(value, Mapping):
            return build(value)
        if not isinstance(value, str | os.PathLike):
            return value
        path = located(value)
        keys = read_toml(path)
        try:
            if keys.get("kind") != kind:
                raise StudyError(f'is not a study of kind = "{kind}"; name one that is')
            with beside(path):
                return build(keys)
        except StudyError as error:
            raise error.in_file(path) from None

    return BeforeValidator(read, json_schema_input_type=str | dict[str, Any])
