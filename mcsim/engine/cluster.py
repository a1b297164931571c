"""A Dask cluster as joblib's backend."""

import _thread
import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from mcsim.base.errors import RunError, StudyError
from mcsim.base.shipped import code_digest

_PATIENCE_S = 10
# The signal that wakes the main thread if the scheduler is lost. SIGINT would not do, because a
# shell's background job ignores it.
if sys.platform == "win32":
    _WAKE = signal.SIGBREAK
else:
    _WAKE = signal.SIGUSR1


@contextmanager
def cluster_at(address: str) -> Iterator[int]:
    """Send joblib's tasks to the Dask scheduler at `address` for the length of a `with` block.

    It yields the total number of the workers' threads. It raises `StudyError` if Dask is missing,
    no scheduler answers, or there are no workers with this version of mcsim, and `RunError` if the
    scheduler is lost.
    """
    try:
        from distributed import Client
    except ImportError:
        raise StudyError('--scheduler needs Dask; install mcsim with ".[dask]"') from None
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError):
        problem = f"no scheduler answers at {address}; start one, and give it like tcp://HOST:8786"
        raise StudyError(problem) from None
    is_over, lost = threading.Event(), RunError(f"The scheduler at {address} was lost")

    def wake(*_: object) -> None:
        if client.status != "running" and not is_over.is_set():
            raise lost

    def watch() -> None:
        # joblib would wait for ever for the tasks of a scheduler that is gone.
        while not is_over.wait(1):
            if client.status != "running":
                return _thread.interrupt_main(_WAKE)
        return None

    signal.signal(_WAKE, wake)
    try:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError:
            raise StudyError(f"the scheduler at {address} has no workers; start some") from None
        _check_workers(client)
        threading.Thread(target=watch, daemon=True).start()
        with joblib.parallel_config(backend="dask", client=client):
            yield sum(client.nthreads().values())
    except Exception:
        if client.status != "running":
            raise lost from None
        raise
    finally:
        is_over.set()
        client.close(timeout=2)


def _check_workers(client: Any) -> None:
    """Raise `StudyError` unless every worker has this code. Other code gives other numbers."""
    try:
        found = set(client.run(code_digest).values())
    except Exception:  # whatever a worker without mcsim raises
        found = set()
    if found != {code_digest()}:
        raise StudyError("the workers lack mcsim, or have another version; install this one there")
