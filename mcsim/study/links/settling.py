"""Put what the first link has built in place of a template's raw keys and files.

Later links then share those objects, a file is read once, and the stored study needs none.
"""

import os
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mcsim.base.errors import KeyPath
from mcsim.base.keys import Keys

_TAGS = ("type", "model", "pattern")


def files_in(
    raw: Any, built: Any, path: KeyPath = ()
) -> Iterator[tuple[KeyPath, dict[KeyPath, Any]]]:
    """Yield the path of each key in `raw` that names a file, with the changes that stand for it.

    `built` is what was built from `raw`. A change of None removes a key that reading used up.
    """
    if isinstance(raw, str | os.PathLike) and isinstance(built, Keys | tuple):
        yield path, {path: built}
    if not isinstance(raw, Mapping) or not isinstance(built, Keys | dict):
        return
    parts = dict(built)
    if isinstance(built, Keys) and "file" in raw and "file" not in parts:
        read = [key for key in parts if key in built.model_fields_set and raw.get(key) is None]
        used = [key for key in raw if key not in {*built.model_fields_set, *_TAGS}]
        changes = {key: parts[key] for key in read if parts[key] is not None} | dict.fromkeys(used)
        yield (*path, "file"), {(*path, key): value for key, value in changes.items()}
    for key in (each for each in raw if each in parts):
        yield from files_in(raw[key], parts[key], (*path, key))


def settled(template: Any, built: Any, touched: Collection[KeyPath]) -> Any:
    """Return a template with each part that holds no `touched` path replaced by its `built` one."""
    if not touched:
        return built
    if () in touched or not isinstance(template, Mapping) or not isinstance(built, Keys | dict):
        return template
    parts = dict(built)
    return {
        key: settled(value, parts[key], {path[1:] for path in touched if path[0] == key})
        if parts.get(key) is not None
        else value
        for key, value in template.items()
    }
