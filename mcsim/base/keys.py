"""Validated, frozen tables of keys: what a study is made of, in a file or in Python."""

import inspect
import numbers
import os
import unicodedata
from collections.abc import Iterable, Mapping, Sized
from functools import cached_property, reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Self, cast, dataclass_transform

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    Strict,
    ValidationError,
    model_serializer,
)
from pydantic_core import PydanticSerializationError, to_jsonable_python

from mcsim.base.described import described, docstring_of, key_names, signature_of, unit_and_range
from mcsim.base.errors import StudyError
from mcsim.base.identity import cached_names, identity_or_unique
from mcsim.base.messages import UNREADABLE, explain, nearest, shown

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


def _as_number(value: object) -> object:
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        hint = "; write it without quotes or a unit" if isinstance(value, str) else ""
        raise StudyError(f"must be a number, not {shown(value)}{hint}")
    return value


def _as_count(value: object) -> int:
    number: Any = _as_number(value)
    if not isinstance(number, numbers.Integral) and not float(number).is_integer():
        raise StudyError(f"must be a whole number, not {shown(value)}")
    return int(number)


def _as_text(value: str) -> str:
    if UNREADABLE in value:
        raise StudyError("has letters in an unknown encoding; save the file as UTF-8")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in value):
        raise StudyError("holds a line break or a control character; write plain text on one line")
    return value


Text = Annotated[str, AfterValidator(_as_text)]
Number = Annotated[float, BeforeValidator(_as_number)]
Count = Annotated[int, BeforeValidator(_as_count)]
Switch = Annotated[bool, Strict()]
Percent = Annotated[Number, Field(gt=0, lt=100)]
Share = Annotated[Number, Field(ge=0, le=100)]
# Wider than any real level, and narrow enough that linear powers cannot overflow.
Decibels = Annotated[Number, Field(ge=-300, le=300)]
PowerOffset = Annotated[Number, Field(ge=-100, le=100)]


class _Documented(ModelMetaclass):
    """A metaclass that shows a class's keys in `help()`, built on demand to keep imports quick."""

    @property
    def __signature__(cls) -> inspect.Signature:
        """Return the constructor's signature, with one keyword argument for each key."""
        return signature_of(cast(type[BaseModel], cls))

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """Ignore pydantic's own signature, which lacks `file` and shows every validator."""

    @property
    def __doc__(cls) -> str | None:  # type: ignore[override]
        return docstring_of(cast(type[BaseModel], cls))


@dataclass_transform(kw_only_default=True, field_specifiers=(described, Field, PrivateAttr))
class Keys(BaseModel, metaclass=_Documented):
    """The base of every table in a study: a frozen set of named, validated values.

    Building one checks its keys, and raises `StudyError` at the first that is unknown, missing or
    out of range.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Append each key's unit and range to its description."""
        super().__pydantic_init_subclass__(**options)
        for name in inspect.get_annotations(cls).keys() & cls.model_fields.keys():
            if (field := cls.model_fields[name]).description:
                field.description = f"{field.description} {unit_and_range(name, field)}".strip()

    def __init__(self, /, **keys: Any) -> None:
        _refuse_unknown(keys, key_names(type(self)))
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error.errors()[0]) from None
        self._note_files(keys)

    @cached_property
    def _sources(self) -> dict[str, Any]:
        """What each key was made from, such as a file's name. It is no part of the study."""
        return {}

    def _note_files(self, keys: Mapping[str, Any]) -> None:
        """Note the name of each file that was read into a key."""
        for key, given in keys.items():
            name = given.get("file") if isinstance(given, dict) else given
            if isinstance(name, str | os.PathLike):
                built = vars(self).get(key)
                if isinstance(built, Keys | tuple) or (key == "file" and built is None):
                    self._sources[key] = os.path.basename(name)  # noqa: PTH119

    def __setstate__(self, state: dict[Any, Any]) -> None:
        # A worker has built none of the classes, and some versions of pydantic then cannot dump.
        type(self).model_rebuild(raise_errors=False)
        super().__setstate__(state)

    @model_serializer(mode="wrap")
    def _with_class(self, serialise: SerializerFunctionWrapHandler) -> Any:
        """Serialise the keys, and add the class's name and a digest if a user wrote the class."""
        # A user's models may have the same keys and yet differ, in their code or private state.
        if not is_users(self):
            return serialise(self)
        try:
            keys = serialise(self)
        except PydanticSerializationError:  # a key that JSON cannot hold, such as an array
            keys = {
                name: to_jsonable_python(value, fallback=_plain, inf_nan_mode="strings")
                for name, value in self
                if name in type(self).model_fields and not type(self).model_fields[name].exclude
            }
        own = {"python_class": type(self).__qualname__, "python_digest": identity_or_unique(self)}
        return keys | own

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with the keys in `update` replaced, and with no cached properties.

        An unknown key raises `StudyError`, but the values in `update` are not validated.
        """
        if self.model_config.get("extra") == "forbid":
            _refuse_unknown(update or {}, list(type(self).model_fields))
        copy = super().model_copy(update=update, deep=deep)
        for name in cached_names(type(self)):
            vars(copy).pop(name, None)
        return copy


def sources_of(table: Keys) -> dict[str, Any]:
    """Return what a table's keys were made from, by key. The caller may add to it."""
    return table._sources  # noqa: SLF001


def is_users(value: object) -> bool:
    """Whether `value` is an instance of a `Keys` subclass that is defined outside mcsim."""
    return isinstance(value, Keys) and not type(value).__module__.startswith("mcsim.")


def _plain(value: object) -> object:
    """Return a NumPy value as a list or a number, and any other object as its type's name."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else type(value).__name__


def choose(tag: str, classes: tuple[type[Keys], ...], keys: Mapping[str, Any]) -> Keys:
    """Build, from `keys`, whichever of `classes` is named by `keys[tag]`.

    `tag` is a key such as `model` or `pattern`, and a class's name is its default for that key. A
    missing or unknown name raises `StudyError`.
    """
    by_name = {cls.model_fields[tag].default: cls for cls in classes}
    if tag not in keys:
        known = [name for cls in classes for name in key_names(cls)]
        _refuse_unknown(keys, list(dict.fromkeys(known)))
        raise StudyError(f"is missing; add it as one of {', '.join(map(shown, by_name))}", (tag,))
    name = keys[tag]
    if not isinstance(name, str) or name not in by_name:
        raise StudyError(f"{shown(name)} is unknown; {nearest(str(name), list(by_name))}", (tag,))
    return by_name[name](**keys)


def one_of(tag: str, *classes: type[Keys]) -> BeforeValidator:
    """Return a validator for a key that takes a table of one of `classes`, chosen by its `tag`.

    An object that is already built passes through unchanged. A frozen scipy distribution is wrapped
    in the class whose `tag` is "scipy".
    """

    def build(value: object) -> object:
        if hasattr(value, "isf") or hasattr(value, "iccdf"):
            value = {tag: "scipy", "distribution": value}
        return choose(tag, classes, value) if isinstance(value, Mapping) else value

    return BeforeValidator(build, json_schema_input_type=reduce(or_, classes))


def exactly_one(keys: Keys, *names: str) -> None:
    """Raise `StudyError` unless exactly one of the alternative keys `names` is given."""
    given = [name for name in names if getattr(keys, name) is not None]
    if not given:
        raise StudyError(f"needs one of {' or '.join(names)}; add it")
    if len(given) > 1:
        raise StudyError(f"gives both {given[0]} and {given[1]}; keep one")


def check_same_length(key: str, column: Sized, other_key: str, other: Sized) -> None:
    """Raise `StudyError` at `other_key` unless the two lists are equally long."""
    if len(other) != len(column):
        problem = f"has {len(other)} entries and {key} has {len(column)}; give one for each"
        raise StudyError(problem, (other_key,))


def check_whole(key: str, percents: Iterable[float]) -> None:
    """Raise `StudyError` at `key` unless the percentages add up to 100.

    The sum may be off by 0.11, so that thirds can be written as 33.3.
    """
    if abs((total := sum(percents)) - 100) > 0.11:
        raise StudyError(f"has shares that add up to {total:g} %; make them add up to 100", (key,))


def _refuse_unknown(keys: Mapping[str, Any], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            raise StudyError(f"unknown key; {nearest(str(key), known)}", (key,))
