"""numba's disk cache, made safe against damaged files, a full disk and stale machine code."""

import contextlib
import hashlib
import pickle
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_CONSTANTS = (int, float, complex, str, bytes, np.generic, type(None))


class KernelCache(FunctionCache):  # type: ignore[misc]
    """A cache that returns machine code only if it is intact and matches the current source.

    numba checks only the kernel's own source file, though the machine code also holds the kernels
    that it calls and the constants that it reads. And numba writes its index first, so after a
    failed write the index can name a file of older code. Each file here therefore carries a
    checksum of the code and of all that went into it. A kernel that fails the check is compiled
    again and replaced.
    """

    def __init__(self, kernel: Any) -> None:
        super().__init__(kernel.py_func)
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel for those argument types, or None if it must be compiled."""
        context.refresh()
        key = self._index_key(signature, context.codegen())
        try:
            if (found := self._cache_file.load(key)) is None:
                return None
            checksum, content = found
            if checksum == self._checksum(key, content):
                return self._impl.rebuild(context, pickle.loads(content))
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # numba cannot add to an index that it cannot read
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the compiled kernel if the disk allows. The run does not depend on it."""
        if self._impl.check_cachable(compiled):
            key = self._index_key(signature, compiled.codegen)
            content = dumps(self._impl.reduce(compiled))
            entry = (self._checksum(key, content), content)
            with contextlib.suppress(Exception):  # a full disk, or a damaged index that stays
                self._impl.locator.ensure_cache_path()
                self._cache_file.save(key, entry)

    def _checksum(self, key: Any, content: bytes) -> bytes:
        # A named tuple's type does not show its fields, whose order the machine code relies on.
        fields = [getattr(argument, "fields", None) for argument in key[0]]
        sources = [key, fields, np.__version__, *_ingredients(self._kernel, (), set())]
        return hashlib.sha256(repr(sources).encode() + content).digest()


def _ingredients(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """Yield a description of a value that a kernel uses, and of all that the value uses in turn.

    The description is the same in every process. `names` are the global and attribute names in the
    kernel's code: of a module, only those members are described. `seen` holds the ids of the
    kernels already described.
    """
    if isinstance(value, _CONSTANTS):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, tuple):
        parts = [list(_ingredients(each, names, seen)) for each in value]
        yield getattr(value, "_fields", None), parts
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _ingredients(value.co_consts, names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in names:
            member = vars(value).get(name)
            if isinstance(member, (int, float, tuple, np.ndarray)) or hasattr(member, "py_func"):
                yield from _ingredients(member, names, seen)
    elif hasattr(value, "py_func"):
        yield value.py_func.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            yield from _kernel_ingredients(value, seen)
    else:  # a class, or a library's function
        yield getattr(value, "__name__", None), getattr(value, "_fields", None)


def _kernel_ingredients(kernel: Any, seen: set[int]) -> Iterator[object]:
    """Yield a description of a kernel's options, code, defaults, globals and closure."""
    function = kernel.py_func
    names = tuple(_names_in(function.__code__))
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    yield sorted(kernel.targetoptions.items())
    yield from _ingredients((function.__code__, function.__defaults__, *used), names, seen)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)
