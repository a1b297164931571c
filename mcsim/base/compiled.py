"""One place for how kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from mcsim.base.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fast-math: infinities carry meaning here. NumPy's error model lets divisions vectorise.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: _Function) -> _Function:
    """Compile with numba on first use, and keep the machine code on disk where that is possible."""
    kernel = numba.njit(**_OPTIONS)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        # numba raises if neither the package's folder nor the user's cache can be written.
        with contextlib.suppress(RuntimeError, OSError):
            kernel._cache = KernelCache(kernel)  # noqa: SLF001
    return cast(_Function, kernel)


class _Herald(event.Listener):  # type: ignore[misc]
    def __init__(self, say: Callable[[], None]) -> None:
        self._waiting = [say]

    def on_start(self, _: object) -> None:
        while self._waiting:
            self._waiting.pop()()

    def on_end(self, _: object) -> None:
        """Only the start is news."""


def on_first_compiling(say: Callable[[], None]) -> None:
    """Loading a kernel from the disk does not count."""
    event.register("numba:compile", _Herald(say))
