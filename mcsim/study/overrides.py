"""Change one key of a study before it is checked."""

import copy
import re
import tomllib
from typing import Any

from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.messages import shown

_PART = r'"([^"]*)"|\[(\d{1,9})\]|([^."\[\]]+)'


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split `key=value`. The value is TOML, or else plain text; an empty one removes the key."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise StudyError(f"--set {shown(setting)} is not key=value; try --set run.seed=2")
    if not text:
        return key, None
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return key, text
    return key, value


def override(keys: dict[str, Any], dotted_key: str, value: Any) -> None:
    """Set a key in place, making tables on the way as needed. `None` removes it."""
    path = _path(dotted_key)
    holder: Any = keys
    for depth, part in enumerate(path):
        step = _step(holder, part, path[:depth])
        if value is None and isinstance(holder, dict) and step not in holder:
            raise StudyError("is not in the study, so cannot be removed", path[: depth + 1])
        if depth < len(path) - 1:
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder[step]
        elif value is None:
            del holder[step]
        else:
            holder[step] = copy.deepcopy(value)


def _path(dotted_key: str) -> KeyPath:
    if not re.fullmatch(rf"(?:{_PART})(?:\[\d{{1,9}}\]|\.(?:{_PART}))*", dotted_key):
        raise StudyError(f"{shown(dotted_key)} is not a key; write one like victim.frequency_ghz")
    found = re.findall(_PART, dotted_key)
    return tuple(int(index) if index else quoted or bare for quoted, index, bare in found)


def _step(holder: Any, part: str | int, parents: KeyPath) -> str | int:
    if isinstance(holder, list):
        if not str(part).isdecimal() or int(part) >= len(holder):
            raise StudyError(
                f"is a list of {len(holder)}, with no entry {shown(part)}; "
                f"count from zero, as in {dotted((*parents, 0))}",
                parents,
            )
        return int(part)
    if not isinstance(holder, dict) or isinstance(part, int):
        raise StudyError(f"has no part {shown(part)} to set; set it as a whole", parents)
    return part
