"""Write a result's page, or its plot, to a file."""

import os
from pathlib import Path

import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.files.writing import check_new, write_whole
from mcsim.report.picture import FORMATS, picture

SUFFIXES = (".html", *(f".{form}" for form in FORMATS))


def save_report(
    result: xr.Dataset, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write a result's page to `path`, as `mcsim report` does.

    A name that ends in .html gets the whole page, and one that ends in .png, .svg or .pdf gets only
    the plot. A different file at `path` raises `StudyError`, unless `overwrite` is set.
    """
    check_result(result, "save_report")
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise StudyError("give a name that ends in .html, .png, .svg or .pdf", (), str(path))
    content = report_content(result, path.suffix)
    try:
        check_new(path, content, overwrite=overwrite)
    except StudyError:
        check_new(path, overwrite=True)  # raises if the fault is that it cannot be written
        problem = "exists; choose another name, or replace it with overwrite=True"
        raise StudyError(problem, (), str(path)) from None
    write_whole(path, content)


def report_content(result: xr.Dataset, suffix: str, file_name: str = "") -> bytes:
    """Return a result's page or its plot, as the content of a file with one of the `SUFFIXES`.

    `file_name` is that of the result's own file, if it has one.
    """
    # These load matplotlib, which a table of the result does not need.
    from mcsim.report.kinds import reporter
    from mcsim.report.page import page

    if (form := suffix.lower()[1:]) == "html":
        return page(result, file_name).encode()
    return picture(reporter(result).figure(result), result.attrs["study_sha256"], form)


def check_result(result: object, function: str) -> None:
    """Raise `TypeError` unless a user has given `function` the result of a run."""
    if not isinstance(result, xr.Dataset) or "study_sha256" not in result.attrs:
        given = "another dataset" if isinstance(result, xr.Dataset) else type(result).__name__
        raise TypeError(f"{function} takes a result of mcsim.run or mcsim.load_result, not {given}")
