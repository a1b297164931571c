"""Build HTML in which all text is escaped, unless it is marked as HTML already."""

import re
from collections.abc import Iterable, Iterator
from html import escape

from mcsim.report.blocks import VERDICT_HEADINGS, Command, Heading, Table

# In letters: the longest numbers and words that a cell keeps on one line, and the longest word.
_LONGEST_CELL, _LONGEST_PHRASE, _LONGEST_WORD = 24, 14, 20
# About as many letters as fit across a printed table, to be shared among its columns.
_LETTERS_ACROSS = 110
# Tables that are this many letters wide get smaller type, and then smaller still.
_DENSE, _DENSER = 85, 135
# Tables with no more columns than this are not stretched across the page.
_NARROW = 3
_MOST_UNSORTED, _MOST_UNBROKEN = 10, 16
_JOINTS = re.compile(r"(?<=[._/])(?=[^\W\d])")
_GRADES = {
    "pass": "pass",
    "yes": "pass",
    "verified": "pass",
    "undecided": "undecided",
    "": "",
    "-": "",
}


class Html(str):
    """Text that is HTML already."""

    __slots__ = ()


def joined(parts: Iterable[str], between: str = "") -> Html:
    """Return the parts as one piece of HTML, with those that are plain text escaped."""
    return Html(between.join(each if isinstance(each, Html) else escape(each) for each in parts))


def tag(name: str, /, *children: str, **attributes: str) -> Html:
    """Return an element. Write `class_` for class, and `aria_label` for aria-label.

    An empty attribute is left out.
    """
    own = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value
    )
    return Html(f"<{name}{own}>{joined(children)}</{name}>")


def typeset(text: str) -> str:
    """Return text with true superscripts in its units, and no break before a "%" or "dB"."""
    return re.sub(r"(?<=\d) (?=%|dB)", "\N{NO-BREAK SPACE}", _raised(text))


def _raised(text: str) -> str:
    return re.sub(r"(?<=[/(]m)\^2", "\N{SUPERSCRIPT TWO}", text)


def grade(verdict: str) -> str:
    """Return the class that colours a verdict: "pass", "undecided" or "fail"."""
    return _GRADES.get(verdict, "fail")


def laid_out(blocks: Iterable[str | Table], *, is_list: bool = False) -> Iterator[Html]:
    """Yield each block as HTML. With `is_list`, a long table can be sorted and filtered."""
    for block in blocks:
        if isinstance(block, Html):
            yield block
        elif isinstance(block, Table):
            yield _table(block, can_sort=is_list and len(block.rows) > _MOST_UNSORTED)
        elif isinstance(block, Heading):
            yield tag("h3", block)
        elif isinstance(block, Command):
            yield tag("pre", tag("code", block))
        elif block:
            # The options that a sentence ends with are there to be copied.
            start, gap, options = block.partition(": --")
            parts = (": ", tag("code", f"--{options}")) if gap else ()
            yield tag("p", typeset(start), *parts, class_="leads" * block.endswith(":"))


def _table(table: Table, *, can_sort: bool) -> Html:
    count = len(table.headings)
    # Sentences wrap, so a column of them is no wider than a long cell.
    columns = zip(table.headings, *table.rows, strict=True)
    letters = sum(2 + min(max(map(len, column)), _LONGEST_CELL) for column in columns)
    heads = (
        tag(
            "th",
            _breakable(table, _raised(text)),
            class_=_cell_class(table, index, text),
            scope="col",
        )
        for index, text in enumerate(table.headings)
    )
    rows = (
        tag("tr", *(_cell(table, index, text) for index, text in enumerate(row)))
        for row in table.rows
    )
    kinds = {
        "dense": _DENSE <= letters < _DENSER and table.headings[-1] != "key",
        "denser": letters >= _DENSER,
        "sortable": can_sort,
        "narrow": count <= _NARROW and table.headings[-1] != "key",
        "keys": table.headings[-1] == "key",
        "short": len(table.rows) <= _MOST_UNBROKEN,
    }
    style = " ".join(name for name, applies in kinds.items() if applies)
    parts = tag("thead", tag("tr", *heads)), tag("tbody", joined(rows, "\n"))
    return tag("table", *parts, class_=style)


def _cell(table: Table, index: int, text: str) -> Html:
    style = _cell_class(table, index, text)
    if table.headings[index] in VERDICT_HEADINGS:
        style += f" verdict {grade(text)}"
    return tag("td", _breakable(table, _raised(text)), class_=style.strip())


def _cell_class(table: Table, index: int, text: str) -> str:
    """Return the classes that say how a cell aligns, and where it may break."""
    kinds = {
        "words": index in table.left,
        "long": len(text) > (_LONGEST_PHRASE if index in table.left else _LONGEST_CELL),
        "unbroken": _has_long_word(table, _JOINTS.sub(" ", text)),
    }
    return " ".join(name for name, applies in kinds.items() if applies)


def _breakable(table: Table, text: str) -> str:
    """Return a cell's text, in which a long dotted key may break between its parts."""
    return joined(_JOINTS.split(text), "<wbr>") if _has_long_word(table, text) else text


def _has_long_word(table: Table, text: str) -> bool:
    longest = max(map(len, text.split()), default=0)
    return longest > min(_LONGEST_WORD, _LETTERS_ACROSS / len(table.headings))
