"""Read a table of levels against an angle, with its cuts in rows or in columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.asides import Asides
from mcsim.files.headings import no_header
from mcsim.files.notes import Notes
from mcsim.files.number_blocks import number_blocks
from mcsim.files.open_table import OpenTable, note_range, note_unused, open_table
from mcsim.files.patterns.columns import Columns, Vocabulary, find_columns, is_plain_name, words_of
from mcsim.files.patterns.runs import separate_cuts
from mcsim.files.patterns.shapes import Cut
from mcsim.files.read_table import MOST_ROWS

Chooser = Callable[[dict[int, str]], list[int]]
"""Takes the heading of each column of levels by its index, and returns the indices to use."""


class AngleTable(NamedTuple):
    """A table's `headings`, its numbers and its labels, by the index of their column.

    Angles are in degrees. Where there are several columns of levels, a missing number is NaN.
    """

    headings: tuple[str, ...]
    titles: tuple[str, ...]
    columns: Columns
    numbers: dict[int, Floats]
    labels: dict[int, list[str]]


def read_angle_table(
    path: Path, vocabulary: Vocabulary, notes: Notes, choose: Chooser = list
) -> AngleTable:
    """Read the table, and say in `notes` which columns were used and which were not."""
    angle_key, level_key = vocabulary.keys

    def columns_in(cells: Sequence[str]) -> Columns | None:
        if not (found := find_columns(cells, vocabulary)):
            return None
        chosen = choose({at: cells[at] for at in found.levels})
        return found._replace(levels={at: found.levels[at] for at in chosen})

    def find(cells: Sequence[str]) -> dict[str, int] | None:
        if not (found := columns_in(cells)):
            return None
        angles = {*found.levels.values(), *(at for at in found.labels if at in found.angles)}
        return _keyed(angle_key, sorted(angles)) | _keyed(level_key, list(found.levels))

    def find_plain(cells: Sequence[str]) -> dict[str, int] | None:
        bare = [*cells, *(re.sub(r" \([^()]*\)$", "", each) for each in cells)]
        has = (
            any(is_plain_name(each, key, vocabulary) for each in bare) for key in vocabulary.keys
        )
        return find(cells) if all(has) else None

    # A title such as "Azimuth, 12 GHz" could pass for a header, so plain names go first.
    complain, unheard = partial(no_header, headings=vocabulary.keys), copy(notes)
    unheard.understood, unheard.warnings, finder = [], [], find
    with suppress(StudyError), open_table(path, find_plain, complain, unheard):
        finder = find_plain
    with open_table(path, finder, complain, notes) as table:
        headings, places = table.layout.headings, dict(table.layout.places)
        columns = columns_in(headings)
        assert columns
        table.numbers.allow_gaps = len(columns.levels) > 1
        values, labels = _cells(table, [at for at in columns.labels if at not in columns.angles])
        table.layout.places.update({f"label {at}": at for at in labels})  # they count as used
        table.finish(len(values), MOST_ROWS)
    numbers = dict(zip(places.values(), values.T, strict=True))
    for at, column in numbers.items():
        if at in columns.angles and re.search(r"\brad", words_of(headings[at])):
            column = numbers[at] = np.round(np.degrees(column), 9)
        key = angle_key if at in columns.angles else level_key.partition("_")[0]
        note_range(notes, key, shown(headings[at]), column)
    for level, angle in columns.levels.items():
        if np.any(np.isnan(numbers[angle]) & ~np.isnan(numbers[level])):
            raise StudyError(f"has a row with no {shown(headings[angle])}; fill it in")
    if all(np.isnan(numbers[level]).all() for level in columns.levels):
        raise StudyError(f"has no numbers for {level_key}; add them")
    return AngleTable(headings, table.layout.titles, columns, numbers, labels)


def _keyed(key: str, places: list[int]) -> dict[str, int]:
    """Return a name for each column that ends as `key` does, so that its unit is known."""
    return {key if len(places) == 1 else f"column {at + 1}.{key}": at for at in places}


def _cells(table: OpenTable, labelled: list[int]) -> tuple[Floats, dict[int, list[str]]]:
    """Return the numbers, with a column for each of the layout's places, and the labels."""
    places = table.layout.places
    if not labelled:
        blocks = [np.empty((0, len(places))), *islice(number_blocks(table), MOST_ROWS // 256)]
        return np.concatenate(blocks), {}
    table.asides = Asides(places.values())
    rows, labels = [], {at: [""] for at in labelled}
    for line, cells in islice(table.rows(), MOST_ROWS + 1):
        rows.append([table.numbers.read(cells[at], key, line) for key, at in places.items()])
        for at, own in labels.items():
            own.append(cells[at] or own[-1])  # a label may stand on its first row only
    return np.reshape(rows, (-1, len(places))), {at: own[1:] for at, own in labels.items()}


def _groups(table: AngleTable, notes: Notes, but: Sequence[int]) -> dict[str, NDArray[np.intp]]:
    """Return the rows that share each set of labels, by its name."""
    labels = {}
    for at in (at for at in table.columns.labels if at not in but):
        cells = table.labels.get(at) or [f"{each:g}" for each in table.numbers[at].tolist()]
        if len(set(cells)) > 1:
            labels[at] = [f"{table.headings[at]} {each}" for each in cells]
        else:
            notes.say(f"{shown(table.headings[at])} is {shown(cells[0])} in every row")
    angles = table.numbers[next(iter(table.columns.levels.values()))]
    groups: dict[str, list[int]] = {}
    for row, names in enumerate(zip(*labels.values(), strict=True)):
        groups.setdefault(", ".join(names), []).append(row)
    spans = sorted((angles[rows].min(), angles[rows].max()) for rows in groups.values())
    headings = [shown(table.headings[at]) for at in labels]
    # Labels such as "main" and "far" name the stretches of one curve.
    if not any(low < high for (_, high), (low, _) in pairwise(spans)):
        note_unused(notes, "column", dict.fromkeys(headings, False))
        return {"": np.arange(len(angles))}
    notes.say(f"{len(groups):,} sets of rows, told apart by {listed(headings)}")
    return {name: np.array(rows) for name, rows in groups.items()}


def curves_of(
    table: AngleTable, notes: Notes, but: Sequence[int] = ()
) -> Iterator[tuple[str, int, NDArray[np.intp]]]:
    """Yield each curve's name, the column of its levels, and its rows.

    The labels in the columns `but` do not tell curves apart.
    """
    has_several = len(table.columns.levels) > 1
    for group, rows in _groups(table, notes, but).items():
        for level in table.columns.levels:
            name = " ".join(filter(None, [group, table.headings[level] * has_several]))
            if len(own := rows[~np.isnan(table.numbers[level][rows])]):
                yield name, level, own


def cuts_of(table: AngleTable, notes: Notes) -> list[Cut]:
    """Return every cut in the table."""
    cuts = []
    for name, level, rows in curves_of(table, notes):
        angles = table.numbers[table.columns.levels[level]]
        cuts += separate_cuts(name, angles[rows], table.numbers[level][rows], notes)
    return cuts
