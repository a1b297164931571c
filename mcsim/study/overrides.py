"""Change keys of a study before it is checked."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.identity import cached_names, identity
from mcsim.base.keys import Keys, is_users
from mcsim.base.messages import shown
from mcsim.base.origins import TAGS
from mcsim.base.origins import overlap as overlap
from mcsim.files.file_keys import Tabled, columns_of
from mcsim.orbits.layouts.layout import LaidOut

# Within quotes, a backslash protects a quote or another backslash, as `dotted` writes them.
_QUOTED = r'(?:[^"\\]|\\.)*'
_PART = rf'"({_QUOTED})"|\[(\d{{1,9}})\]|([^."\[\]]+)'


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Return the `key=value` arguments of `--set` as a dictionary. The last of a key wins."""
    return dict(map(parse_setting, settings))


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split `key=value` into a dotted key and its value.

    An empty value gives None, which `changed` takes as removing the key.
    """
    # A quoted name may hold an equals sign of its own.
    parts = re.fullmatch(rf'((?:"{_QUOTED}"|[^"=])*)(=)(.*)', setting, re.DOTALL)
    key, equals, text = map(str.strip, parts.groups() if parts else setting.partition("="))
    if not equals or not key:
        raise StudyError(f"--set {shown(setting)} is not key=value; try --set run.seed=2")
    return key, parse_value(text) if text else None


def parse_value(text: str) -> Any:
    """Return `text` parsed as a TOML value, or the text itself if it is not valid TOML."""
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    return value


def changed(keys: Any, changes: Mapping[str, Any]) -> Any:
    """Return a copy of a study's keys with each dotted key in `changes` set to its value.

    `keys` may be a mapping or a built study, and is not modified. Missing tables are created on the
    way, and a value of None removes its key. The copy must still be built and checked.
    """
    for dotted_key, value in changes.items():
        keys = changed_at(keys, key_path(dotted_key), value)
    return keys


def changed_at(keys: Any, path: KeyPath, value: Any) -> Any:
    """Return what `changed` does, for one key that is given by its path."""
    return _set(keys, path, 0, value)


def _set(holder: Any, path: KeyPath, depth: int, value: Any) -> Any:
    """Return a copy of `holder`, the table or list at `path[:depth]`, with `path` changed."""
    if isinstance(holder, LaidOut) and not str(path[depth]).isdecimal():
        holder = holder.layout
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
    """Build a user's model again from changed `keys`, since `build` cannot find its class by name.

    Raises `StudyError` if the model has private state that its keys would not reproduce.
    """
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
    """Return a model's attributes that are neither keys nor cached properties."""
    known = {*type(model).model_fields, *cached_names(type(model))}
    state = vars(model) | (model.__pydantic_private__ or {})
    return {name: value for name, value in state.items() if name not in known}


def _unfolded(holder: Any) -> Any:
    """Return a shallow, mutable copy of a table or list. A built table gives its given keys."""
    if isinstance(holder, Keys):
        given = {*holder.model_fields_set, *TAGS}
        # In a user's class, None may differ from the key's default.
        keeps_none = is_users(holder)
        return {k: each for k, each in holder if k in given and (each is not None or keeps_none)}
    if isinstance(holder, Mapping):
        return dict(holder)
    return list(holder) if isinstance(holder, list | tuple) else holder


def is_key(text: str) -> bool:
    """Whether `text` has the form of a dotted key. The key need not exist in any study."""
    return bool(re.fullmatch(rf"(?:{_PART})(?:\[\d{{1,9}}\]|\.(?:{_PART}))*", text))


def key_path(dotted_key: str) -> KeyPath:
    """Split a dotted key, so that `a.b[0]` gives `("a", "b", 0)`, or raise `StudyError`."""
    if not isinstance(dotted_key, str) or not is_key(dotted_key):
        raise StudyError(f"{shown(dotted_key)} is not a key; write one like victim.frequency_ghz")
    found = re.findall(_PART, dotted_key)
    return tuple(
        int(index) if index else bare or re.sub(r'\\(["\\])', r"\1", quoted)
        for quoted, index, bare in found
    )


def _step(holder: Any, part: str | int, parents: KeyPath) -> str | int:
    """Return `part` as an index or key into `holder`, or raise `StudyError` if it cannot be one."""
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
