"""Change keys of a study before it is checked."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.identity import cached_names, identity
from mcsim.base.keys import Keys, is_users
from mcsim.base.messages import shown
from mcsim.files.file_keys import Tabled, columns_of

_TAGS = ("kind", "methodology", "type", "model", "pattern")
_PART = r'"([^"]*)"|\[(\d{1,9})\]|([^."\[\]]+)'


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    return dict(map(parse_setting, settings))


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split `key=value`. The value is TOML, or else plain text; an empty one removes the key."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise StudyError(f"--set {shown(setting)} is not key=value; try --set run.seed=2")
    return key, parse_value(text) if text else None


def parse_value(text: str) -> Any:
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    return value


def changed(keys: Any, changes: Mapping[str, Any]) -> Any:
    """A copy with each dotted key set, and tables made on the way as needed. `None` removes one."""
    for dotted_key, value in changes.items():
        keys = _set(keys, key_path(dotted_key), 0, value)
    return keys


def _set(holder: Any, path: KeyPath, depth: int, value: Any) -> Any:
    own = _unfolded(holder)
    step = _step(own, path[depth], path[:depth])
    if value is None and isinstance(own, dict) and step not in own:
        raise StudyError("is not in the study, so cannot be removed", path[: depth + 1])
    if isinstance(holder, Tabled) and step == "file":
        own = {key: each for key, each in own.items() if key not in columns_of(holder)}
    if depth < len(path) - 1:
        own[step] = _set(
            own.get(step, {}) if isinstance(own, dict) else own[step], path, depth + 1, value
        )
    elif value is None:
        del own[step]
    else:
        own[step] = value
    return _rebuilt(holder, own, path[:depth]) if is_users(holder) else own


def _rebuilt(model: Keys, keys: dict[str, Any], path: KeyPath) -> Keys:
    """A user's own class has no name to be built by, so it is built here, from its keys alone."""
    if private := _private_state(model):
        fresh = _private_state(type(model)(**_unfolded(model)))
        for name, value in private.items():
            if name not in fresh or identity(value) != identity(fresh[name]):
                raise StudyError(
                    f"holds {name}, which does not follow from its keys and would be lost; make "
                    "it a key, or sweep over whole models",
                    path,
                )
    return type(model)(**keys)


def _private_state(model: Keys) -> dict[str, Any]:
    known = {*type(model).model_fields, *cached_names(type(model))}
    state = vars(model) | (model.__pydantic_private__ or {})
    return {name: value for name, value in state.items() if name not in known}


def _unfolded(holder: Any) -> Any:
    """A copy that can be changed. A table that was built goes back to the keys that built it."""
    if isinstance(holder, Keys):
        given = {*holder.model_fields_set, *_TAGS}
        # In a user's class, None may differ from the key's default.
        keeps_none = is_users(holder)
        return {k: each for k, each in holder if k in given and (each is not None or keeps_none)}
    if isinstance(holder, Mapping):
        return dict(holder)
    return list(holder) if isinstance(holder, list | tuple) else holder


def is_key(text: str) -> bool:
    return bool(re.fullmatch(rf"(?:{_PART})(?:\[\d{{1,9}}\]|\.(?:{_PART}))*", text))


def key_path(dotted_key: str) -> KeyPath:
    if not isinstance(dotted_key, str) or not is_key(dotted_key):
        raise StudyError(f"{shown(dotted_key)} is not a key; write one like victim.frequency_ghz")
    found = re.findall(_PART, dotted_key)
    return tuple(int(index) if index else quoted or bare for quoted, index, bare in found)


def overlap(one: KeyPath, other: KeyPath) -> bool:
    """Whether the keys are one, or one lies inside the other."""
    return all(str(a) == str(b) for a, b in zip(one, other, strict=False))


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
