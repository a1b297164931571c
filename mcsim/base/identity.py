"""A digest of a Python object's state and code, to tell one user's model from another."""

import copyreg
import dis
import hashlib
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from functools import cache, cached_property, partial
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

# What Python, abc and pydantic put in a class by themselves.
_MACHINERY = ("__", "_abc_", "model_config")
_SPECIAL_METHODS = ("__init__", "__call__", "__getattr__", "__getitem__")


def identity(value: object) -> str | None:
    """Return a hex digest of an object's state and code, or None if it cannot be inspected.

    Objects that may behave differently get different digests. The digest covers attributes, private
    ones too, arrays, and the code, closures and globals of a user's functions and classes. Those of
    installed libraries count by name only. Equal objects that are built in the same way have the
    same digest in every process.
    """
    walk = _Walk()
    try:
        walk.add(value)
    except Exception:  # an object that cannot be taken apart may raise anything
        return None
    return walk.digest.hexdigest()


def identity_or_unique(value: object) -> str:
    """Return `identity(value)`, or a random string if the object cannot be inspected.

    Such an object then matches nothing, not even itself, so no cached work is reused for it.
    """
    return identity(value) or uuid.uuid4().hex


def cached_names(cls: type) -> set[str]:
    """Return the names of a class's `cached_property` attributes, inherited ones included."""
    members = (item for each in cls.__mro__ for item in vars(each).items())
    return {name for name, member in members if isinstance(member, cached_property)}


class _Walk:
    """Feeds an object, and everything that it refers to, into one SHA-256 digest."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        # The objects are held, so that no later one can take the same address.
        self._seen: dict[int, tuple[int, object]] = {}

    def add(self, value: Any) -> None:
        if value is None or value is ... or type(value) in (bool, int, float, complex, str):
            self._write(repr(value).encode(errors="backslashreplace"))
        elif type(value) is bytes:
            self._write(b"b" + value)
        elif type(value) in (tuple, list):
            self._write(f"{type(value).__name__} {len(value)}".encode())
            for each in value:
                self.add(each)
        elif name := _library_name(value):
            self._write(name.encode())
        elif id(value) in self._seen:
            self._write(f"again {self._seen[id(value)][0]}".encode())
        else:
            self._seen[id(value)] = (len(self._seen), value)
            self.add((type(value).__name__, *_parts(value)))

    def _write(self, content: bytes) -> None:
        self.digest.update(len(content).to_bytes(8) + content)


def _parts(value: Any) -> tuple[object, ...]:
    """Return the objects that determine how `value` behaves."""
    if type(value) in (dict, MappingProxyType):
        return tuple(value.items())
    if type(value) in (set, frozenset):
        return tuple(sorted(map(identity_or_unique, value)))
    if type(value) is np.ndarray:
        content = value.tolist() if value.dtype.hasobject else value.tobytes()
        return str(value.dtype), value.shape, content
    if value is np.random.mtrand._rand:  # every scipy distribution holds NumPy's global generator  # noqa: SLF001
        return ()
    if isinstance(value, BaseModel):
        private = value.__pydantic_private__
        return type(value), _attributes(value, vars(value)), private, value.__pydantic_extra__
    return _code_parts(value) or _pickled_parts(value)


def _code_parts(value: Any) -> tuple[object, ...]:
    """Return what defines a module, class, function or property; () for any other object."""
    if isinstance(value, ModuleType):
        return (value.__name__,)
    if isinstance(value, type):
        members = sorted(
            (name, member)
            for name, member in vars(value).items()
            if name in _SPECIAL_METHODS or not name.startswith(_MACHINERY) or _is_own(member)
        )
        return value.__qualname__, value.__bases__, members
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        defaults = value.__defaults__, value.__kwdefaults__
        attributes = vars(value) if _is_own(value) else {}
        return value.__code__, defaults, cells, _globals(value), list(attributes.items())
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, property | cached_property):
        return (value.fget if isinstance(value, property) else value.func,)
    if isinstance(value, partial) or not _is_library(type(value).__module__):
        return ()  # it may wrap a function, but has a state of its own too
    # Static methods, and functions under `functools.cache` or numba.
    return (value.__wrapped__,) if hasattr(value, "__wrapped__") else ()


def _pickled_parts(value: Any) -> tuple[object, ...]:
    """Return what pickle would store for an object, without its cached values."""
    reduce = copyreg.dispatch_table.get(type(value))
    found: Any = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(found, str):  # a global, such as a ufunc
        return (found,)
    parts = [list(each) if isinstance(each, Iterator) else each for each in found]
    return tuple(_attributes(value, each) if type(each) is dict else each for each in parts)


def _attributes(owner: object, state: dict[Any, Any]) -> list[tuple[Any, Any]]:
    """Return the items of an object's `state`, without those that `cached_property` stored."""
    cached = cached_names(type(owner))
    return [item for item in state.items() if item[0] not in cached]


def _globals(function: FunctionType) -> list[tuple[str, object]]:
    """Return the globals that a user's function reads, and what it reads from user modules."""
    if not _is_own(function):
        return []
    steps = list(_instructions(function.__code__))
    read = sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})
    found = [(name, function.__globals__[name]) for name in read if name in function.__globals__]
    names = sorted({step.argval for step in steps if step.opcode in dis.hasname})
    modules = [each for _, each in found if isinstance(each, ModuleType)]
    own = [vars(each) for each in modules if not _is_library(each.__name__)]
    return found + [(name, each[name]) for each in own for name in names if name in each]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _instructions(each)


def _library_name(value: object) -> str:
    """Return "module:name" for a class or function of an installed library, and otherwise ""."""
    if not isinstance(value, type | FunctionType) or not _is_library(value.__module__):
        return ""
    found: object = sys.modules[value.__module__]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    is_named = found is value or value.__module__ == "builtins"
    return f"{value.__module__}:{value.__qualname__}" if is_named else ""


def _is_own(value: object) -> bool:
    """Whether `value` is a function that a user wrote, and not one from a library."""
    return isinstance(value, FunctionType) and not _is_library(value.__globals__.get("__name__"))


def _is_library(name: str | None) -> bool:
    """Whether the named module belongs to mcsim, the standard library or an installed package."""
    if name is None or name == "__main__" or name not in sys.modules:
        return False
    file = getattr(sys.modules[name], "__file__", None)
    if file is None:
        return name.partition(".")[0] in sys.stdlib_module_names
    return name.partition(".")[0] == "mcsim" or file.startswith(_library_folders())


@cache
def _library_folders() -> tuple[str, ...]:
    return sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
