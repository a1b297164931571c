"""The assumptions behind a result: the model of its kind of study, and the study's values."""

import json

import xarray as xr

from mcsim.base.origins import stored_origins
from mcsim.report.blocks import Blocks, Heading, Table
from mcsim.report.models import model_of
from mcsim.wording.reading import BY_LINK, SWEPT, Reading
from mcsim.wording.rows import Row
from mcsim.wording.sections import sections_of

_KNOWN = (
    'A value is "given" if the study states it, and a "default" if mcsim supplied it. Values that '
    "cannot affect the findings are left out. To change a value, set its key in the study."
)
_NOT_KNOWN = (
    "This study was stored without a record of which values it gave and which were defaults, as "
    "the first release of mcsim did; run the study's own file to have them told apart. Values that "
    "cannot affect the findings are left out."
)
_OLDER_LINKS = "A value in a link's own row replaces the one that is shown here."


def assumptions(result: xr.Dataset) -> Blocks:
    """Yield a paragraph on the model, and then a heading and tables for each subject."""
    study = Reading(json.loads(result.attrs["study"]), stored_origins(result.attrs))
    yield model_of(study)
    yield "No interval covers error in the model itself, or in the values below."
    yield _KNOWN if study.is_known else _NOT_KNOWN
    if "links" in study.keys and not study.rows:
        yield _OLDER_LINKS
    for section in sections_of(study):
        yield Heading(section.title)
        if section.rows:
            yield _told(section.rows) if study.is_known else _untold(section.rows)
        for grid in section.grids:
            yield f"{grid.caption}:"
            yield Table(grid.headings, grid.rows, ())
        yield from section.notes()


def _told(rows: list[Row]) -> Table:
    cells = [(row.name, row.value, row.origin, row.key) for row in rows]
    return Table(("assumption", "value", "origin", "key"), cells, (0, 1, 2, 3))


def _untold(rows: list[Row]) -> Table:
    """Return a table without origins, which still marks the values that vary."""
    cells = [
        (row.name, row.value + f" [{row.origin}]" * (row.origin in (SWEPT, BY_LINK)), row.key)
        for row in rows
    ]
    return Table(("assumption", "value", "key"), cells, (0, 1, 2))
