"""Run the command, and turn each error that a user can meet into one line and an exit status."""

import gc
import io
import os
import sys
from typing import NoReturn

from mcsim.base.errors import RunError, StudyError, reason_of
from mcsim.cli.commands import app
from mcsim.cli.status import BAD_INPUT, UNFINISHED


def run_command() -> None:
    """Run the command line. Bad input exits with status 2, and an unfinished run with 3."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a title may hold what the console cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports create a million long-lived objects, and collecting garbage among them takes a second.
    gc.set_threshold(100_000)
    try:
        app()
    except StudyError as error:
        _fail(str(error), BAD_INPUT)
    except RunError as error:
        _fail(f"{error}. The same command goes on from the work that is done.", UNFINISHED)
    except OSError as error:
        _fail(f"{error.filename or 'reading or writing failed'}: {reason_of(error)}", UNFINISHED)
    finally:
        gc.freeze()


def _fail(message: str, status: int) -> NoReturn:
    """Print `message` on stderr as an error, and exit with `status`."""
    try:
        print(end="", flush=True)
    except OSError:  # Python would flush stdout again at exit, fail, and change the status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
