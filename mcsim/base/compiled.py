"""The decorator that compiles kernels with numba, so that all share the same options and cache."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from mcsim.base.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fast-math: infinities carry meaning here. NumPy's error model lets divisions vectorise.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
COMPILING = "Compiling, which only the first run of each sort of study has to do."


def compiled(function: _Function) -> _Function:
    """Compile with numba on first use, and keep the machine code on disk where that is possible."""
    return _cached(function, numba.njit(**_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """Compile a small function for the inner loops of other kernels. It must make no array.

    It is merged into its callers, and does not count references to the arrays that it is given,
    which would take longer than its own work.
    """
    return _cached(function, numba.njit(**_OPTIONS, forceinline=True, _nrt=False)(function))


def _cached(function: _Function, kernel: Any) -> _Function:
    if kernel is not function:  # under NUMBA_DISABLE_JIT, njit returns the plain function
        # numba raises if neither the package's folder nor the user's cache can be written.
        with contextlib.suppress(RuntimeError, OSError):
            kernel._cache = KernelCache(kernel)  # noqa: SLF001
    return cast(_Function, kernel)


class _Herald(event.Listener):  # type: ignore[misc]
    """A numba listener that calls `say` once, when the first compilation starts."""

    def __init__(self, say: Callable[[], None]) -> None:
        self._waiting = [say]

    def on_start(self, _: object) -> None:
        while self._waiting:
            self._waiting.pop()()

    def on_end(self, _: object) -> None:
        """Do nothing. numba requires a listener to have this method."""


def on_first_compiling(say: Callable[[], None]) -> None:
    """Call `say` once, when this process first starts to compile a kernel.

    Loading a compiled kernel from the disk cache does not trigger it.
    """
    event.register("numba:compile", _Herald(say))


def while_listening_for_compiling(
    say: Callable[[], None],
) -> contextlib.AbstractContextManager[object]:
    """Return a context in which `say` is called as by `on_first_compiling`, but not after it."""
    listening: contextlib.AbstractContextManager[object]
    listening = event.install_listener("numba:compile", _Herald(say))
    return listening
