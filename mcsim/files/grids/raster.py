"""One layer of a grid, in the form that the reader of each format gives it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError

_CELLS_AT_ONCE, _MOST_CELLS, _LONGEST_SIDE = 2**20, 10**9, 10**6
REPROJECT = "reproject it to latitude and longitude (for counts, gdalwarp -t_srs EPSG:4326 -r sum)"


@dataclass(frozen=True)
class Axis:
    """The centres of a grid's rows or columns, and the size of the even step between them."""

    centres_deg: Floats
    step_deg: float

    @classmethod
    def from_edge(cls, edge_deg: float, step_deg: float, count: int) -> "Axis":
        """Return `count` cells that start at an edge. A negative step runs south or west."""
        if not (abs(edge_deg) < 1e12 and 1e-12 < abs(step_deg) < 1e12):
            raise StudyError(f"has cells of {step_deg:g} that start at {edge_deg:g}; mend that")
        return cls(edge_deg + step_deg * (np.arange(count) + 0.5), abs(step_deg))


@dataclass(frozen=True)
class Raster:
    """A layer whose `blocks` yield `rows_at_once` rows each, with NaN in the empty cells.

    `units` and `description` are the file's own words for the values, and may be empty. `remarks`
    are looser texts, such as its title, which count only where those two leave a doubt.
    """

    latitudes: Axis
    longitudes: Axis
    blocks: Iterator[Floats]
    units: str = ""
    description: str = ""
    remarks: tuple[str, ...] = ()


def check_size(rows: int, columns: int) -> None:
    """Raise `StudyError` if a grid is too large to read."""
    if rows * columns > _MOST_CELLS or max(rows, columns) > _LONGEST_SIDE:
        raise StudyError(
            f"has {rows:,} by {columns:,} cells; give a coarser grid, of at most {_MOST_CELLS:,} "
            f"cells and {_LONGEST_SIDE:,} a side"
        )


def rows_at_once(columns: int) -> int:
    """Return how many rows to read at a time, which bounds the memory."""
    return max(_CELLS_AT_ONCE // columns, 1)
