"""What the sheets of a workbook share: their list, their strings and their styles."""

import re
from typing import BinaryIO, NamedTuple

from mcsim.base.errors import StudyError
from mcsim.files.rows import SUPERSCRIPTS
from mcsim.files.xlsx.archive import DAMAGED, Archive, Attributes, Reader, explained, is_on

_ESCAPE = re.compile(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")
# The version of Excel's calculation that XlsxWriter states in every book.
_XLSXWRITER = "124519"
# Built-in formats of dates, which differ among the East Asian editions of Excel.
_LOCAL_DATES = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")


class Tab(NamedTuple):
    name: str
    part: str
    is_hidden: bool


class Text(NamedTuple):
    """A string on one line. `struck` has, for each of its runs, whether it is struck through."""

    words: str
    struck: frozenset[bool]


class Book:
    """An open workbook.

    `styles` has the number format of each style, and whether its font is struck through.
    `may_be_stale` says that whatever saved the book did not calculate its formulas first. `writer`
    is "XlsxWriter", "LibreOffice" or "".
    """

    def __init__(self, file: BinaryIO) -> None:
        self.archive = archive = Archive(file)
        contents, strings, styles = _Contents(), Strings(), _Styles()
        with explained():
            main = dict(archive.links("").values())["officeDocument"]
            links = archive.links(main)
            archive.read(main, contents)
            parts = dict(links.values())
            for kind, reader in (("sharedStrings", strings), ("styles", styles)):
                if kind in parts:
                    archive.read(parts[kind], reader)
            self.tabs = [
                Tab(name, links[link][1], is_hidden)
                for name, link, is_hidden in contents.sheets
                if link and links[link][0] == "worksheet"
            ]
            self.styles = styles.found()
        if len({tab.part.lower() for tab in self.tabs}) < max(len(self.tabs), 1):
            raise StudyError(DAMAGED)
        self.strings, self.writer = strings.found, contents.writer
        self.counts_from_1904, self.may_be_stale = contents.counts_from_1904, contents.may_be_stale


class Strings(Reader):
    """Gathers strings, each of which may be made of runs in different fonts."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[Text] = []
        self._runs: list[str] = []
        self._struck: set[bool] = set()
        self._is_struck = self._is_raised = False
        self._kinds: dict[frozenset[bool], frozenset[bool]] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "strike":
            self._is_struck = is_on(attributes.get("val", "1"))
        elif tag == "vertAlign":
            self._is_raised = attributes.get("val") == "superscript"

    def end(self, tag: str) -> None:
        if tag == "t":
            if self.path[-1] != "rPh" and (run := "".join(self.texts)):  # rPh is a pronunciation
                self._runs.append(run.translate(SUPERSCRIPTS) if self._is_raised else run)
                if not run.isspace():
                    self._struck.add(self._is_struck)
            self._is_struck = self._is_raised = False
        elif tag in ("si", "is"):
            struck = frozenset(self._struck)
            struck = self._kinds.setdefault(struck, struck)  # to hold one set, not a million
            self.found.append(Text(one_line("".join(self._runs)), struck))
            self._runs, self._struck = [], set()


def one_line(text: str) -> str:
    """Return a cell's text with its escapes undone, and one space for any run of white space."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return " ".join(text.split())


class _Contents(Reader):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[tuple[str, str, bool]] = []
        self.counts_from_1904 = self.may_be_stale = False
        self.writer = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            link = next((own for key, own in attributes.items() if key.endswith(":id")), "")
            is_hidden = attributes.get("state", "visible") != "visible"
            self.sheets.append((one_line(attributes["name"]), link, is_hidden))
        elif tag == "workbookPr" and len(self.path) == 1:  # an extension has the same tag
            self.counts_from_1904 = is_on(attributes.get("date1904"))
        elif tag == "fileVersion" and attributes.get("appName") == "Calc":
            self.writer = "LibreOffice"
        elif tag == "calcPr":
            if attributes.get("calcId") == _XLSXWRITER:
                self.writer = "XlsxWriter"
            is_manual = attributes.get("calcMode") == "manual"
            self.may_be_stale = is_on(attributes.get("fullCalcOnLoad")) or (
                is_manual and not is_on(attributes.get("calcOnSave", "1"))
            )


class _Styles(Reader):
    def __init__(self) -> None:
        super().__init__()
        self._codes: dict[int, str] = {}
        self._fonts = 0
        self._struck: set[int] = set()
        self._styles: list[tuple[int, int]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        # The same tags stand in named styles and conditional formats, which are not a cell's own.
        if tag == "numFmt" and "numFmts" in self.path:
            self._codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")[:255]
        elif tag == "font" and "fonts" in self.path:
            self._fonts += 1
        elif tag == "strike" and "fonts" in self.path and is_on(attributes.get("val", "1")):
            self._struck.add(self._fonts - 1)
        elif tag == "xf" and "cellXfs" in self.path:
            ids = int(attributes.get("numFmtId", 0)), int(attributes.get("fontId", 0))
            self._styles.append(ids)

    def found(self) -> dict[str, tuple[str, bool]]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        codes = {**_LOCAL_DATES, **BUILTIN_FORMATS, **self._codes}
        return {
            str(index): (codes.get(code, "General"), font in self._struck)
            for index, (code, font) in enumerate(self._styles)
        }
