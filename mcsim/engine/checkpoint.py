"""A run's finished work on disk, so that an interrupted run can resume.

The file is locked while it is open, which also keeps a second run off the same output.
"""

import contextlib
import dataclasses
import io
import pickle
import sqlite3
import sys
import time
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from mcsim.base.errors import RunError, StudyError
from mcsim.base.interrupts import on_ctrl_c, uninterrupted

_SECONDS_BETWEEN_WRITES = 1.0
# Writing may take this share of a run's time.
_WRITING_SHARE = 0.05
_APPLICATION_ID = 0x6D637369
_ARRAY_PARTS = {"ndarray", "dtype", "_reconstruct", "_frombuffer", "scalar"}


class Checkpoint:
    """An SQLite file of pickled states, each stored under a name.

    `key` identifies the run: opening the file discards whatever was stored under another key.
    `has_work` says whether the file holds any state. It raises `StudyError` if the file is in use,
    damaged or not from mcsim, and `RunError` if it cannot be written.
    """

    def __init__(self, path: Path, key: str) -> None:
        self._path, self._pending, self._due = path, dict[str, Any](), 0.0
        self._new_folders = list(takewhile(lambda folder: not folder.exists(), path.parents))
        with self._explained():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._store = sqlite3.connect(path, timeout=0, isolation_level=None)
        try:
            with self._explained():
                self._open(key)
        except BaseException:
            self._store.close()
            raise
        self._due = time.monotonic() + _SECONDS_BETWEEN_WRITES

    def _open(self, key: str) -> None:
        run = self._store.execute
        # The operating system holds the lock, and so releases it however the process ends.
        run("pragma locking_mode = exclusive")
        run("begin exclusive")
        if run("pragma application_id").fetchone()[0] != _APPLICATION_ID:
            if run("select 1 from sqlite_master").fetchone():
                raise StudyError("exists, and is not from mcsim; move it", (), str(self._path))
            run(f"pragma application_id = {_APPLICATION_ID}")
        run("create table if not exists work (name text primary key, key text, content blob)")
        run("delete from work where key != ?", [key])
        run("commit")
        self._key = key
        self.has_work = bool(run("select 1 from work").fetchone())

    def find(self, name: str) -> Any:
        """Return the state last written to the file under `name`, or None if there is none."""
        with self._explained():
            row = self._store.execute("select content from work where name = ?", [name]).fetchone()
        try:
            return row and _DataOnly(io.BytesIO(row[0])).load()
        except (pickle.UnpicklingError, EOFError, TypeError, ValueError):
            raise StudyError("is damaged; remove it to start again", (), str(self._path)) from None

    def keep(self, name: str, state: Any) -> None:
        """Store `state` under `name`, in place of any earlier one.

        Writes are at least a second apart, so the state may be written later and must not change.
        """
        self._pending[name] = state
        if time.monotonic() >= self._due:
            self._write()

    @uninterrupted()
    def _write(self) -> None:
        """Write the pending states in one transaction, and set the time of the next write."""
        started = time.monotonic()
        rows = [(name, self._key, pickle.dumps(state)) for name, state in self._pending.items()]
        with self._explained(), self._store:
            self._store.execute("begin")
            self._store.executemany("replace into work values (?, ?, ?)", rows)
        self._pending.clear()
        self.has_work |= bool(rows)
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_WRITES, (now - started) / _WRITING_SHARE)

    @uninterrupted()
    def close(self, *, is_finished: bool) -> None:
        """Close the file, first writing the pending states if the run is unfinished.

        If the run is finished or nothing was stored, the file is removed, with any empty folders
        that were made for it.
        """
        if not is_finished:
            with contextlib.suppress(RunError):  # what stopped the run is the error to show
                self._write()
        self._store.close()
        if is_finished or not self.has_work:
            with contextlib.suppress(OSError):
                self._path.unlink()
                self._path.with_name(f"{self._path.name}-journal").unlink(missing_ok=True)
                for folder in self._new_folders:
                    folder.rmdir()  # only if it is empty

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn errors from SQLite and the file system into errors that tell the user what to do."""
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith("SQLITE_BUSY"):
                problem = "is in use by another run; wait for it, or choose another name with -o"
                raise StudyError(problem, (), str(self._path)) from None
            if name in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                problem = "is damaged, or not from mcsim; remove it to start again"
                raise StudyError(problem, (), str(self._path)) from None
            raise RunError(f"{self._path} cannot be written ({error}); make room") from None


@contextlib.contextmanager
def checkpoint_at(path: Path, key: str) -> Iterator[Checkpoint]:
    """Open a checkpoint for a `with` block, and remove it once the block has run to its end.

    After an error or Ctrl-C, a file that holds any work stays for the next run to resume from.
    """
    is_finished = False

    def close() -> None:
        checkpoint.close(is_finished=is_finished)

    with contextlib.ExitStack() as stack:
        with uninterrupted():
            checkpoint = Checkpoint(path, key)
            stack.enter_context(on_ctrl_c(close))
            stack.callback(close)
        yield checkpoint
        is_finished = True


class _DataOnly(pickle.Unpickler):
    """An unpickler that builds only NumPy arrays and mcsim's dataclasses and named tuples.

    It refuses every other class and function, so that a file cannot name code of its own to run.
    """

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] == "numpy" and name in _ARRAY_PARTS and module in sys.modules:
            return super().find_class(module, name)
        found = getattr(sys.modules.get(module), name, None)
        is_own = isinstance(found, type) and found.__module__.startswith("mcsim.")
        if is_own and (dataclasses.is_dataclass(found) or hasattr(found, "_fields")):
            return found
        raise pickle.UnpicklingError(f"{module}.{name}")
