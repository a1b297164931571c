"""Each key's description, which `help()`, the schema and the manual all draw on."""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import reduce
from inspect import Parameter
from operator import or_
from types import GenericAlias, NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

from mcsim.base.labels import unit_of

# Where the list of keys starts in a class's docstring.
KEYS_HEADING = "\n\nKeys:\n"
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def described(
    meaning: str, *, default: Any = ..., default_factory: Callable[[], Any] | None = None
) -> Any:
    """Declare a key. Its unit and range are added to `meaning` from its name and its type."""
    if default_factory:
        return Field(default_factory=default_factory, description=meaning)
    return Field(default, description=meaning)


def column(meaning: str) -> Any:
    """Declare a key whose list may come from a column of the table's `file`.

    It is required like any key without a default, but type checkers do not ask for it.
    """
    return described(meaning)


def unit_and_range(name: str, field: FieldInfo) -> str:
    """Return a sentence such as "In GHz, from 0.03 to 1,000.", or "" if there is nothing to say."""
    kinds, limits = [], {}
    for part in (*field.metadata, *_parts(field.annotation)):
        kinds.append(get_origin(part) or part)
        for bound in (*_BOUNDS, "min_length", "max_length"):
            if not isinstance(part, type) and (value := getattr(part, bound, None)) is not None:
                limits[bound] = value
    choices = [one for part in _parts(field.annotation) for one in _choices(part)]
    is_table = any(isinstance(kind, type) and issubclass(kind, BaseModel) for kind in kinds)
    has_unit = field.annotation is not bool and (not is_table or "percent" in name)
    unit = unit_of(name) if has_unit else "1"
    words = [
        _entries(limits.get("min_length", 0), limits.get("max_length")),
        "" if unit == "1" else f"in {'percent' if unit == '%' else unit}",
        _range(limits) if not is_table else "",
        f"one of {', '.join(choices[:-1])} or {choices[-1]}" if len(choices) > 1 else "",
    ]
    sentence = ", ".join(filter(None, words))
    return sentence and f"{sentence[0].upper()}{sentence[1:]}."


def descriptions(cls: type[BaseModel]) -> dict[str, str]:
    """Return every key that a class takes, with its description. Required keys come first."""
    fields = sorted(cls.model_fields.items(), key=lambda each: not each[1].is_required())
    found = {name: field.description or "" for name, field in fields} | _shorthands(cls)
    return dict(sorted(found.items(), key=lambda each: each[0] == "file_warnings"))


def key_names(cls: type[BaseModel]) -> list[str]:
    """Return the name of every key that a class takes, including `file` where it has one."""
    return [*cls.model_fields, *_shorthands(cls)]


def signature_of(cls: type[BaseModel]) -> inspect.Signature:
    """Return the signature of a class's constructor, with each key's plain type and default."""
    parameters = []
    for name in descriptions(cls):
        kind, default = str | None, None
        if field := cls.model_fields.get(name):
            kind, default = _plain(field.annotation), field.get_default(call_default_factory=True)
            default = Parameter.empty if field.is_required() else default
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind))
    return inspect.Signature(parameters)


def docstring_of(cls: type[BaseModel]) -> str | None:
    """Return a class's own docstring, followed by the list of its keys."""
    own = vars(cls).get("__doc__")
    entries = [
        textwrap.fill(f"{name}: {text}", 90, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in descriptions(cls).items()
    ]
    return inspect.cleandoc(own or "") + KEYS_HEADING + "\n".join(entries) if entries else own


def _shorthands(cls: type[BaseModel]) -> dict[str, str]:
    """Return `file` and its description if the class can read its columns from a file."""
    if not (headings := getattr(cls, "_headings", None)):
        return {}
    if text := getattr(cls, "_file_means", ""):
        return {"file": text}
    *most, last = (f"`{name}`" for name in headings)
    text = f"A CSV file or a workbook with the columns {', '.join(most)} and {last}"
    return {"file": ", or ".join(filter(None, [text, getattr(cls, "_other_files", "")])) + "."}


def _parts(annotation: Any) -> Iterator[Any]:
    """Yield a type, and every type and constraint inside it."""
    yield annotation
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    elif get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _parts(inner)


def _choices(annotation: Any) -> list[str]:
    """Return the values of a `Literal` type as a study file writes them; none for other types."""
    values = get_args(annotation) if get_origin(annotation) is Literal else ()
    return [f'"{value}"' if isinstance(value, str) else str(value) for value in values]


def _entries(fewest: int, most: int | None) -> str:
    """Return the limits on a list's length in words, such as "2 to 100 entries"."""
    if most is None:
        return f"at least {fewest} entries" if fewest > 1 else ""
    if fewest == most:
        return "one entry" if most == 1 else f"{most} entries"
    return f"up to {most:,} entries" if fewest <= 1 else f"{fewest} to {most:,} entries"


def _range(limits: dict[str, float]) -> str:
    """Return a number's bounds in words, such as "from 0 to 90" or "above 0"."""
    shown = {bound: _number(limits[bound]) for bound in _BOUNDS if bound in limits}
    if shown.keys() == {"ge", "le"}:
        return f"from {shown['ge']} to {shown['le']}"
    return " and ".join(f"{_BOUNDS[bound]} {value}" for bound, value in shown.items())


def _number(value: float) -> str:
    return f"{value:,.8g}" if abs(value) < 1e8 else f"{value:.3g}"


def _plain(annotation: Any) -> Any:
    """Return a type without its validators and constraints."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _plain(inner[0])
    if origin in (Union, UnionType):
        return reduce(or_, (None if each is NoneType else _plain(each) for each in inner))
    return (
        GenericAlias(origin, tuple(map(_plain, inner))) if origin in (tuple, dict) else annotation
    )
