"""Type aliases that tell a type checker what a key accepts besides the type that it holds.

A key declared as `Table[Station]` holds a `Station`, and may be given as a dictionary too. At run
time `Table[Station]` is plain `Station`, and validation does the conversion.
"""

import datetime
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

from numpy.typing import NDArray

_Held = TypeVar("_Held")
_Also = TypeVar("_Also")
FileName = str | os.PathLike[str]


class _Frozen(Protocol):
    """A frozen scipy distribution, of the older kind or the newer."""

    def median(self) -> Any: ...


class _Layout(Protocol):
    """A rule that places a network's stations."""

    @property
    def model(self) -> Literal["hexagonal", "population"]: ...


if TYPE_CHECKING:

    class _Key(Generic[_Held, _Also]):
        def __get__(self, instance: object, owner: object = None) -> _Held: ...
        def __set__(self, instance: object, value: _Held | _Also) -> None: ...

    Table = _Key[_Held, Mapping[str, Any]]
    TableOrLaw = _Key[_Held, Mapping[str, Any] | _Frozen]
    TableOrFile = _Key[_Held, Mapping[str, Any] | FileName]
    Tables = _Key[_Held, Sequence[Any]]
    TablesOrFile = _Key[_Held, Sequence[Any] | FileName]
    TablesOrLayout = _Key[_Held, Sequence[Any] | FileName | Mapping[str, Any] | _Layout]
    TableOrNumber = _Key[_Held, Mapping[str, Any] | float]
    Numbers = _Key[_Held, Sequence[float] | NDArray[Any]]
    NumbersOrOne = _Key[_Held, Sequence[float] | NDArray[Any] | float]
    Names = _Key[_Held, list[str]]
    OrText = _Key[_Held, FileName]
    Label = _Key[_Held, float | datetime.date]
else:

    class _Key:
        def __class_getitem__(cls, held):
            return held

    Table = TableOrLaw = TableOrFile = Tables = TablesOrFile = TableOrNumber = _Key
    Numbers = NumbersOrOne = Names = OrText = Label = TablesOrLayout = _Key
