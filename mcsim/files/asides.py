"""Tell a table's data from the comments, totals and footnotes among it."""

import re
from collections import defaultdict
from collections.abc import Collection

from mcsim.base.messages import shown
from mcsim.base.phrases import counted, numbered
from mcsim.files.header_row import COMMENT_MARK
from mcsim.files.notes import Notes

_ERROR_CELL = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_NUMBERED_NAME = re.compile(r"#\s*\d")
_TOTAL = re.compile(
    r"(grand |sub[- ]?)?(total[es]?|totaal|gesamt|sum|summe)"
    r"( (of|for|over) .*| all\b.*| ?\(.*\)| ?[:=].*"
    r"| (sites|stations|devices|cases|carriers|rows|count)( ?[:=].*)?)?\.?|.* (sub)?total:?|"
    r"\(?\d+ (rows?|records?|cases|stations|sites)( affected| selected| in all)?\)?\.?",
    re.IGNORECASE,
)
_MEAN = re.compile(r"(average|mean):?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(sources?|(foot)?notes?|n\.?b\.?|remarks?) ?\d* ?:", re.IGNORECASE)
_FOOTNOTE_MARK = re.compile(r"[*†‡©^]|[(\[]\w[)\]]|\d[.)] +[^\W\d]|(sources?|notes?)\b", re.I)
_VALUE = re.compile(r"[-+\N{MINUS SIGN}\N{EN DASH}NSEW]? ?[.,]?\d[^a-z]*([a-z]{1,3}[^a-z]*){0,3}")
_LEAST_WORDS_OF_A_SENTENCE = 5

_REMARKS = {
    "out of use": "{lines} {is} a whole row behind a comment mark such as # ({text}), and left "
    "out; remove the mark to count it",
    "numbered": "{lines} {is} a whole row that starts with # ({text}), and counted, because the # "
    "seems part of a name; delete any row that is out of use",
    "total": "{lines} {is} taken for a total ({text}), and left out",
    "footnote": "{lines} {is} taken for a footnote ({text}), and left out",
}


def may_hold_totals(text: str) -> bool:
    """Whether lines of text could hold a total or a mean. This is much quicker than `Asides`."""
    text = text.lower()
    return any(word in text for word in ("tota", "gesamt", "sum", "average", "mean"))


class Asides:
    """Judges each row below a header, and reports those that were not plain data.

    `values` holds the indices of the columns of numbers. With `are_cases`, the rows are the cases
    of a sweep, whose cells may be empty or hold words, and one of which may be named "Mean". Nobody
    adds up the columns in `unsummed`, such as latitudes, so a row with a number there is no total.
    """

    def __init__(
        self, values: Collection[int], *, are_cases: bool = False, unsummed: Collection[int] = ()
    ) -> None:
        self._values, self._are_cases, self._unsummed = values, are_cases, unsummed
        self._found: dict[str, list[tuple[int, str]]] = defaultdict(list)

    def is_data(self, line: int, cells: list[str]) -> bool:
        """Whether a row counts. `cells` has at least one cell that is not empty."""
        lead = next(place for place, cell in enumerate(cells) if cell)
        kind = self._kind(cells, lead)
        if kind:
            self.add(kind, line, cells[lead])
        return kind in ("", "numbered")

    def add(self, kind: str, line: int, text: str) -> None:
        """Record a row that is no plain data, such as a "footnote"."""
        self._found[kind].append((line, text))

    def report(self, notes: Notes) -> None:
        for kind, rows in self._found.items():
            if kind == "comment":
                notes.say(f"{counted(len(rows), 'comment')} passed over")
                continue
            lines, text = numbered("line", (line for line, _ in rows)), shown(rows[0][1])
            verb = "is" if len(rows) == 1 else "are each"
            notes.warn(_REMARKS[kind].format(**{"lines": lines, "is": verb, "text": text}))

    @property
    def comments(self) -> list[str]:
        return [text for _, text in self._found.get("comment", ())]

    @property
    def has_rows_out_of_use(self) -> bool:
        return "out of use" in self._found

    def _kind(self, cells: list[str], lead: int) -> str:
        text = cells[lead]
        if (mark := COMMENT_MARK.match(text)) and not _ERROR_CELL.fullmatch(text):
            return self._comment_kind([*cells[:lead], text[mark.end() :], *cells[lead + 1 :]], text)
        if lead in self._values and _is_value(text) and not _FOOTNOTE_MARK.match(text):
            return ""
        labels = [cell for place, cell in enumerate(cells[: lead + 2]) if not _is_value(cell)]
        may_be_total = not any(at < len(cells) and _is_value(cells[at]) for at in self._unsummed)
        if may_be_total and any(_TOTAL.fullmatch(each) for each in labels if len(each) < 100):
            return "total"
        if _MEAN.fullmatch(text) and not self._are_cases:
            return "total"
        others = [cell for cell in cells[lead + 1 :] if cell and cell != text]  # it may be merged
        has_values = any(map(_is_value, others))
        is_whole = all(place < len(cells) and _is_value(cells[place]) for place in self._values)
        if _FOOTNOTE.match(text) and (self._are_cases or not is_whole):
            return "footnote"
        if _FOOTNOTE_MARK.match(text) and not (others if self._are_cases else has_values):
            return "footnote"
        is_sentence = len(text.split()) >= _LEAST_WORDS_OF_A_SENTENCE
        return "footnote" if is_sentence and not others and not self._are_cases else ""

    def _comment_kind(self, bare: list[str], text: str) -> str:
        given = [place < len(bare) and _is_value(bare[place]) for place in self._values]
        lead = next((place for place, cell in enumerate(bare) if cell), 0)
        is_whole = any(given) or (self._are_cases and any(bare[lead + 1 :]))
        if not is_whole or sum(map(bool, bare)) < min(2, len(self._values)):
            return "comment"
        is_name = lead not in self._values and (self._are_cases or all(given))
        return "numbered" if is_name and _NUMBERED_NAME.match(text) else "out of use"


def _is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a coordinate or a time, with or without its unit."""
    return len(cell) < 60 and bool(_VALUE.fullmatch(cell) or cell.upper().startswith("POINT"))
