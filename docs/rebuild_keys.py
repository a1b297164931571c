"""Fill the manual's tables of keys from the descriptions in the mcsim that is installed.

A table stands between a line such as `<!-- keys: Shell -->` and the line `<!-- end keys -->`.
The first line names one or more classes, and may then choose among their keys:

    Victim Victim.pointing        a public class, and the table that one of its keys takes
    Level only single_entry       those keys alone
    P618Fade without Fade         all but the keys that it has in common with that class
    Victim without uplink         all but those keys

Several models in one table get a first column that says which of them take each key.
"""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, get_args

from pydantic import BaseModel

import mcsim
from mcsim.base.described import descriptions

BLOCK = re.compile(r"^<!-- keys: ([^\n]+) -->\n(?:\|.*\n|\n)*<!-- end keys -->$", re.MULTILINE)
# The keys whose value chooses a class in a study file.
TAGS = ("kind", "methodology", "type", "model", "pattern")


class Key(NamedTuple):
    """A key of a class. `prefix` is the path to it from the other keys in its table."""

    cls: type[BaseModel]
    name: str
    prefix: str = ""

    @property
    def origin(self) -> tuple[type, str]:
        """The class that declares the key, and its name: equal for all classes that inherit it."""
        owners = (base for base in self.cls.__mro__ if self.name in inspect.get_annotations(base))
        return next(owners, self.cls), self.name


def keys_of(marker: str) -> list[Key]:
    """Return the keys that the words of a marker choose, in the order of their classes."""
    paths, rule, words = re.fullmatch(r"(.+?)(?: (only|without) (.+))?", marker).groups("")
    keys = [key for path in paths.split() for key in _keys_at(path, paths.split())]
    named = set()
    for word in words.split():
        found = _keys_at(word) if word[0].isupper() else [key for key in keys if key.name == word]
        if not found:
            raise ValueError(f"{word} is not a key in <!-- keys: {marker} -->")
        named |= {key.origin for key in found}
    if rule != "only":  # mcsim fills this key in, so the manual describes it once
        named |= {key.origin for key in keys if key.name == "file_warnings"}
    return [key for key in keys if (key.origin in named) == (rule == "only")]


def rebuilt(text: str) -> str:
    """Return a page with each of its tables of keys written afresh."""
    text, count = BLOCK.subn(
        lambda block: f"<!-- keys: {block[1]} -->\n\n{_table(block[1])}\n<!-- end keys -->", text
    )
    if count != text.count("<!-- keys:"):
        raise ValueError("a <!-- keys: --> line needs <!-- end keys -->, with only a table between")
    return text


def _keys_at(path: str, beside: list[str] | None = None) -> list[Key]:
    """Return all keys at a path. They get a prefix if their parent is among the paths `beside`."""
    parent, _, name = path.partition(".")
    classes, prefix = [getattr(mcsim, parent)], ""
    if name:
        field = classes[0].model_fields[name]
        classes = list(dict.fromkeys(_classes_in(field.rebuild_annotation())))
        if parent in (beside or ()):
            prefix = f"{name}.NAME." if str(field.annotation).startswith("dict") else f"{name}."
    return [Key(cls, key, prefix) for cls in classes for key in descriptions(cls)]


def _classes_in(annotation: object) -> Iterator[type[BaseModel]]:
    """Yield the classes of the outermost tables that a type accepts."""
    inner = get_args(annotation)
    for part in inner:
        # A choice of models is annotated with their base class, and its validator lists them.
        if models := get_args(getattr(part, "json_schema_input_type", None)):
            inner = models
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in inner:
        yield from _classes_in(part)


def _table(marker: str) -> str:
    keys = sorted(keys_of(marker), key=lambda key: key.name not in TAGS)
    tags = [key for key in keys if key.name in TAGS]
    if len({key.cls for key in tags}) > 1:
        rows = _rows_by_model(keys, tags)
    else:
        rows = [("Key", "Default", "Description"), *map(_row, keys)]
    heading, *body = ("|".join(["", *map(_cell, row), "\n"]) for row in rows)
    return "".join([heading, "|---" * len(rows[0]) + "|\n", *body])


def _rows_by_model(keys: list[Key], tags: list[Key]) -> list[tuple[str, ...]]:
    """Return a heading and rows. A key that several models describe alike has one row."""
    models = {tag.cls: _default(tag) for tag in tags}
    takers = {}
    for key in keys:
        if key not in tags:
            takers.setdefault(_row(key), []).append(models[key.cls])
    tag = tags[0]
    *most, last = models.values()
    choice = f"{descriptions(tag.cls)[tag.name]} This table is for {', '.join(most)} and {last}."
    return [
        (f"For `{tag.name}`", "Key", "Default", "Description"),
        ("all", f"`{tag.name}`", "required", choice),
        *(("all", *row) for row, names in takers.items() if len(names) == len(models)),
        *((", ".join(names), *row) for row, names in takers.items() if len(names) < len(models)),
    ]


def _row(key: Key) -> tuple[str, str, str]:
    description = descriptions(key.cls)[key.name]
    if key.name in TAGS:
        # The class's default is no default in a file, where the key is what chooses the class.
        return f"`{key.name} = {_default(key).strip('`')}`", "", description
    return f"`{key.prefix}{key.name}`", _default(key), description


def _default(key: Key) -> str:
    """Return a default as TOML, or "" where the key may be left out but has no plain default."""
    if not (field := key.cls.model_fields.get(key.name)):
        return ""
    if field.is_required():
        is_column = key.name in getattr(key.cls, "_headings", ())
        return "required, or `file`" if is_column else "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel) or value in (None, "", ()):
        return ""
    return f"{value:g}" if type(value) in (int, float) else f"`{json.dumps(value)}`"


def _cell(text: str) -> str:
    return " " + text.replace("|", r"\|") + " " if text else " "


def main() -> None:
    for page in sorted(Path(__file__).parent.rglob("*.md")):
        text = page.read_text(encoding="utf-8")
        if (fresh := rebuilt(text)) != text:
            page.write_text(fresh, encoding="utf-8", newline="\n")
            print(f"Rebuilt {page.name}")


if __name__ == "__main__":
    main()
