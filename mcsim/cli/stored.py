"""`mcsim show`, `report` and `export`: the commands that read a stored result."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import xarray as xr

from mcsim.base.errors import StudyError, in_file
from mcsim.base.interrupts import uninterrupted
from mcsim.cli.terminal import print_result
from mcsim.files.writing import check_new, write_whole
from mcsim.report.export import csv_table
from mcsim.report.saving import SUFFIXES, report_content
from mcsim.report.summary import summary
from mcsim.study.store import load_result

_Made = TypeVar("_Made")


def show(path: Path, *, as_json: bool) -> None:
    """Print the findings of the result at `path`, as tables or as JSON."""
    _use(
        path,
        lambda result: (
            print(json.dumps(summary(result), indent=2)) if as_json else print_result(result)
        ),
    )


def report(path: Path, output: Path | None, *, overwrite: bool) -> None:
    """Write a result as an HTML page, or only its plot if `output` is a PNG, SVG or PDF."""
    output = output or path.with_suffix(".html")
    if output.suffix.lower() not in SUFFIXES:
        raise StudyError("give -o a name that ends in .html, .png, .svg or .pdf", (), str(output))
    content = _use(path, lambda result: report_content(result, output.suffix, path.name))
    _write(output, content, overwrite=overwrite)


def export(path: Path, output: Path | None, by: list[str], *, overwrite: bool) -> None:
    """Write a result as CSV with rows over the dimensions `by`. An `output` of "-" prints it."""
    text = _use(path, lambda result: csv_table(result, by))
    if str(output) == "-":
        sys.stdout.write(text.replace("\r\n", "\n"))
    else:
        # Excel needs a byte order mark to read anything but ASCII.
        content = text.encode("ascii" if text.isascii() else "utf-8-sig")
        _write(output or path.with_suffix(".csv"), content, overwrite=overwrite)


def _use(path: Path, use: Callable[[xr.Dataset], _Made]) -> _Made:
    """Load the result at `path` and return `use(result)`. A missing variable is a `StudyError`."""
    result = load_result(path)
    with in_file(path):
        try:
            return use(result)
        except (AttributeError, KeyError) as error:
            raise StudyError(f"is not whole ({error}); run it again") from None


def _write(output: Path, content: bytes, *, overwrite: bool) -> None:
    check_new(output, content, overwrite=overwrite)
    with uninterrupted():
        write_whole(output, content)
    print(f"Wrote {output}")
