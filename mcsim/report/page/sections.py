"""The numbered sections of the page, in the order in which a reader asks for them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import xarray as xr

from mcsim.report.agreement import agreement_figure, has_both_methods
from mcsim.report.assumptions import assumptions
from mcsim.report.blocks import Heading, Table
from mcsim.report.causes import reason_blocks
from mcsim.report.criteria import criteria_blocks, source_blocks
from mcsim.report.cures import cure_blocks
from mcsim.report.kinds import is_sweep, links, reporter
from mcsim.report.kinds.epfd import NOT_THE_BUREAU
from mcsim.report.links import has_links
from mcsim.report.margins import notes
from mcsim.report.page.cards import cards
from mcsim.report.page.figures import Album, further_figures, main_figure
from mcsim.report.page.focus import Focus
from mcsim.report.page.link_table import key_to, link_table
from mcsim.report.page.markup import Html, laid_out, tag
from mcsim.report.page.repeat import how_to_repeat
from mcsim.report.page.why import causes_in_full
from mcsim.report.reasons import cause_blocks

# A longer list of links or points goes to the end, where it pushes nothing out of sight.
_MOST_ROWS_IN_FRONT = 10
_Blocks = list[str | Table]


class Section(NamedTuple):
    """A section's anchor, its heading, and its content."""

    anchor: str
    heading: str
    content: list[Html]


def sections(
    result: xr.Dataset, focus: Focus | None, file_name: str, album: Album
) -> list[Section]:
    """Return the sections that have anything to say."""
    front, rest, lists = _findings(result, focus)
    found: list[Section] = []

    def add(anchor: str, heading: str, blocks: Iterable[str | Table]) -> None:
        if content := list(laid_out(blocks, is_list=anchor == "every")):
            found.append(Section(anchor, heading, content))

    add("results", "Results", [*front, main_figure(result, album)])
    if focus:
        add("criteria", "Each criterion", cards(focus))
        add("causes", "Causes", causes_in_full(focus, album))
    add(
        "cures",
        "What would cure it",
        (b for b in cure_blocks(result) if not isinstance(b, Heading)),
    )
    figures = list(further_figures(result, album))
    if has_both_methods(result):
        figures.append(album.add(agreement_figure(result)))
    add("details", "Details and checks", [*rest, *figures])
    add("assumptions", "Assumptions", assumptions(result))
    add("warnings", "Warnings", _warnings(result))
    add("repeat", "Repeating the run", how_to_repeat(result, file_name))
    add("every", "Every point" if is_sweep(result) else "Every link", lists)
    return found


def _findings(result: xr.Dataset, focus: Focus | None) -> tuple[_Blocks, _Blocks, _Blocks]:
    """Return what the terminal prints in three parts: the overview, the details, and long lists.

    What the finding and the cards of the criteria say is left out.
    """
    if has_links(result) and not is_sweep(result):
        return _of_links(result)
    said: _Blocks = [NOT_THE_BUREAU]
    if focus and not focus.where:
        said += [*criteria_blocks(result), *source_blocks(result), *cause_blocks(result)]
        said += [
            *(reason_blocks(result) if "criterion_limit" in result else ()),
            *(notes(result) if "note" in result else ()),
        ]
    blocks = list(reporter(result).blocks(result))
    lists: _Blocks = [
        each
        for each in blocks[1:]
        if is_sweep(result) and isinstance(each, Table) and len(each.rows) > _MOST_ROWS_IN_FRONT
    ]
    count = _overview_length(blocks) if "verdict" in result else len(blocks)
    if "search_coverage" in result and not is_sweep(result):  # the table of the worst places too
        count += _overview_length(blocks[count:], has_sentences=False)
    front, rest = (
        [each for each in part if each not in said and each not in lists]
        for part in (blocks[:count], blocks[count:])
    )
    return front, rest, lists


def _overview_length(blocks: _Blocks, *, has_sentences: bool = True) -> int:
    """Return the number of blocks up to the first table, and in the sentences that explain it."""
    count = 1 + next((k for k, each in enumerate(blocks) if isinstance(each, Table)), len(blocks))
    for block in blocks[count:] if has_sentences else ():
        if isinstance(block, Table) or block.endswith(":"):
            break
        count += 1
    return count


def _of_links(result: xr.Dataset) -> tuple[_Blocks, _Blocks, _Blocks]:
    table, lists = link_table(result), list(links.every_link(result))
    front: _Blocks = list(links.tally_blocks(result))
    if len(table.rows) <= _MOST_ROWS_IN_FRONT:
        front += ["The links, with the worst first:", table, key_to(table)]
    else:
        every = tag("a", "Every link", href="#every")
        start = f"The {_MOST_ROWS_IN_FRONT} worst links. "
        front += [tag("p", start, every, " is listed at the end.", class_="leads")]
        front += [table._replace(rows=table.rows[:_MOST_ROWS_IN_FRONT]), key_to(table)]
        lists = [f"{key_to(table)} The worst come first:", table, *lists]
    return front, list(links.remarks(result)), lists


def _warnings(result: xr.Dataset) -> Iterator[str]:
    if lines := result.warnings.item().splitlines():
        yield tag("ol", *(tag("li", line) for line in lines))
    else:
        yield "The run gave no warnings."
