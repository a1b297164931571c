"""Read a study file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.base.files import read_text
from mcsim.base.keys import choose
from mcsim.study.overrides import override

_KINDS = (SharingStudy,)


def load_study(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a TOML study, or raise `StudyError`.

    `overrides` maps dotted keys, such as `"interferers.leo.shells[0].altitude_km"`, to values that
    take the place of the file's. `None` removes a key.
    """
    path = Path(path)
    text = read_text(path)
    try:
        keys = _parse(text)
        for key, value in (overrides or {}).items():
            override(keys, key, value)
        return cast(Study, choose("kind", _KINDS, {"kind": "sharing", **keys}))
    except StudyError as error:
        raise error.in_file(path) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise StudyError(f"is not valid TOML: {error}{_likely_cause(text, str(error))}") from None
    except RecursionError:
        raise StudyError("is not a study: its brackets nest too deeply") from None


def _likely_cause(text: str, message: str) -> str:
    for number, line in enumerate(text.split("\n"), start=1):
        if f"at line {number}," in message:
            if "\N{MINUS SIGN}" in line or "\N{EN DASH}" in line:
                return "; type the minus sign there as a plain -"
            return f"; mend that line: {line.strip()[:80]!r}"
    return "; mend it there"
