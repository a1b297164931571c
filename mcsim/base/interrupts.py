"""End the command cleanly on Ctrl-C.

Python raises KeyboardInterrupt wherever the program happens to be. A finaliser or a callback from
LLVM prints it and carries on, and an import can turn it into another error. So the command raises
nothing: its handler does the little clean-up that is needed, and ends the process there.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

_STATUS = 128 + signal.SIGINT
_clean_ups: list[Callable[[], object]] = []


def exit_on_ctrl_c() -> None:
    """Make Ctrl-C run the registered clean-ups and end this process with status 130.

    Nothing changes if SIGINT is ignored or already has a handler other than Python's default.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit)
        # Resource trackers free the workers' semaphores after the exit, and would warn of a leak.
        filters = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
        os.environ["PYTHONWARNINGS"] = ",".join(filter(None, filters))


@contextmanager
def on_ctrl_c(clean_up: Callable[[], object]) -> Iterator[None]:
    """Call `clean_up` if Ctrl-C ends the command inside this block.

    No `finally` runs then. `clean_up` must take no lock, since the interrupted code may hold it.
    """
    _clean_ups.append(clean_up)
    try:
        yield
    finally:
        _clean_ups.remove(clean_up)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until the end of the block, which should be short.

    Except on Windows, threads and processes started inside the block never receive SIGINT.
    """
    arrived: list[bool] = []

    def pass_on() -> None:
        if arrived:
            signal.raise_signal(signal.SIGINT)

    with ExitStack() as stack:
        handler = signal.getsignal(signal.SIGINT)
        # Masking is not enough: another thread may receive the signal, and Python then runs the
        # handler in the main thread all the same.
        if callable(handler) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, lambda *_: arrived.append(True))
            stack.callback(pass_on)
            stack.callback(signal.signal, signal.SIGINT, handler)
        if sys.platform != "win32":  # new threads and processes inherit the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _exit(*_: object) -> NoReturn:
    """Handle SIGINT: run the clean-ups, end the workers, and exit without unwinding the stack."""
    signal.signal(signal.SIGINT, lambda *_: None)  # a second Ctrl-C must not cut the clean-up short
    for clean_up in _clean_ups:
        with suppress(Exception):
            clean_up()
    # Close off stderr before ending the workers, or the threads that serve them print errors.
    with suppress(Exception):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        for worker in sys.modules["multiprocessing"].active_children():
            worker.terminate()
    os._exit(_STATUS)
