"""The command's entry point. It imports little, so that it is ready for Ctrl-C at once."""

import gc
import io
import os
import sys
from typing import Any, NoReturn

from mcsim.base.errors import RunError, StudyError, reason_of
from mcsim.base.interrupts import exit_on_ctrl_c
from mcsim.cli.status import BAD_INPUT, UNFINISHED


def __getattr__(name: str) -> Any:
    """Give `app`, the typer application, to whoever runs the commands in their own process."""
    if name != "app":
        raise AttributeError(name)
    from mcsim.cli.commands import app

    return app


def main() -> None:
    """Run the command, and turn each error that a user can meet into one line and a status."""
    exit_on_ctrl_c()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a title may hold what the console cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    # The libraries make a million lasting objects; searching them for garbage takes a second.
    gc.set_threshold(100_000)
    try:
        from mcsim.cli.commands import app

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
    try:
        print(end="", flush=True)
    except OSError:  # Python would try the output again on its way out, and change the status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
