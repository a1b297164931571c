"""Write workbooks for the tests, and alter them as other programs would."""

import re
import zipfile

import xlsxwriter

from mcsim.files.notes import Notes
from mcsim.files.places import read_places
from mcsim.study.sweep.cases import read_cases
from tests.files.support import remarks

HEADER = ["name", "latitude_deg", "longitude_deg"]
SHEET, CONTENTS = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


def written(folder, rows, more=None, **options):
    """Write rows with XlsxWriter. A cell `(value, format)` has a number format, or a dict of any.

    `more` is then called with the book and the sheet.
    """
    with xlsxwriter.Workbook(folder / "book.xlsx", options) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                value, form = cell if isinstance(cell, tuple) else (cell, None)
                form = {"num_format": form} if isinstance(form, str) else form
                sheet.write(row, column, value, form and book.add_format(form))
        if more:
            more(book, sheet)
    return folder / "book.xlsx"


def parts_of(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def pack(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=6) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return path


def altered(path, part, pattern, new):
    """Replace a pattern in one part of a workbook, or in every part if `part` is None."""
    parts = parts_of(path)
    changed = {
        name: re.sub(pattern, new, text.decode()).encode() if part in (None, name) else text
        for name, text in parts.items()
    }
    assert changed != parts
    return pack(path, changed)


def places(path, others=None):
    """Return the rows of a table of places, what was said of it, and what was warned of."""
    found, said, warned = remarks(lambda: read_places(path, Notes(path), others))
    return [tuple(each.values()) for each in found.values()], said, warned


def cases(path):
    (names, columns), _, warned = remarks(lambda: read_cases(path, 99, Notes(path)))
    return names, columns, warned
