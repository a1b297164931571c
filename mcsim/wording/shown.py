"""A study as it shows itself at a Python prompt and in a notebook."""

import textwrap
from html import escape

from mcsim.base.phrases import counted
from mcsim.wording.reading import DEFAULT, Reading
from mcsim.wording.rows import Grid, Section
from mcsim.wording.sections import sections_of
from mcsim.wording.vocabulary import value_text

_MOST_SECTIONS, _MOST_ROWS, _WIDTH, _WIDEST_NAME = 12, 30, 100, 44
_LEFT = ' style="text-align: left"'


def as_text(study: Reading) -> str:
    """Return a study as lines of text, with its defaults marked."""
    sections, more = _shortened(study)
    lines = [_title(study)]
    for section in sections:
        lines += ["", section.title]
        width = min(max((len(row.name) for row in section.rows), default=0), _WIDEST_NAME)
        for row in section.rows:
            line = f"  {row.name:{width}}  {row.value}" + _mark(row.origin)
            lines += textwrap.wrap(line, _WIDTH, subsequent_indent=" " * (width + 4))
        for grid in section.grids:
            table = [grid.headings, *grid.rows]
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines.append(f"  {grid.caption}")
            lines += ["    " + "  ".join(map(str.rjust, row, widths)) for row in table]
        lines += [f"  {each}" for each in section.notes()]
    return "\n".join([*lines, *(["", more] if more else [])])


def as_html(study: Reading) -> str:
    """Return a study as HTML tables, with every text escaped."""
    sections, more = _shortened(study)
    parts = [f"<p><strong>{escape(_title(study))}</strong></p>"]
    for section in sections:
        rows = [[row.name, row.value, row.origin, row.key] for row in section.rows]
        grids = (
            [Grid(section.title, ["Assumption", "Value", "Origin", "Key"], rows)] if rows else []
        )
        parts += map(_table, [*grids, *section.grids])
        parts += [f"<p>{escape(each)}</p>" for each in section.notes()]
    return "\n".join(["<div>", *parts, *([f"<p>{more}</p>"] if more else []), "</div>"])


def _table(grid: Grid) -> str:
    rows = [
        f"<tr>{''.join(f'<{tag}{_LEFT}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        for tag, row in [("th", grid.headings), *(("td", row) for row in grid.rows)]
    ]
    caption = f"<caption{_LEFT}><strong>{escape(grid.caption)}</strong></caption>"
    return f"<table>{caption}{''.join(rows)}</table>"


def _mark(origin: str) -> str:
    return (
        "" if origin in ("", "given") else f" ({origin})" if origin == DEFAULT else f" [{origin}]"
    )


def _title(study: Reading) -> str:
    kind = f"A study of the kind {study.keys['kind']}"
    title = study.keys.get("title")
    return f"{value_text('title', title)} ({study.keys['kind']})" if title else kind


def _shortened(study: Reading) -> tuple[list[Section], str]:
    """Return the sections that fit on a screen or two, and a line on any that were left out."""
    sections = sections_of(study)
    hidden = sections[_MOST_SECTIONS - 2 : -2] if len(sections) > _MOST_SECTIONS else []
    rows = sum(len(each.rows) for each in hidden)
    kept = [each for each in sections if not any(each is other for other in hidden)]
    for section in kept:
        rows += len(section.rows[_MOST_ROWS:])
        del section.rows[_MOST_ROWS:], section.grids[_MOST_SECTIONS:]
    more = f"This leaves out {counted(rows, 'row')}; the report of a result shows them all."
    return kept, more if rows else ""
