"""A pfd table, made ready to look up the angles of many satellites."""

import math

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import inlined
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.pfd_table import PfdTable

# A power of two, so that multiplying an angle by it is exact.
_BINS_PER_DEG = 16
_PER_DB = math.log(10) / 10


class PfdCurve:
    """The same curve as `table_pfd_w`, with an index of its rows in place of a search."""

    def __init__(self, table: PfdTable) -> None:
        angles, levels = angle_rows(table.angle_deg, "pfd_dbw_m2_mhz", table.pfd_dbw_m2_mhz, 90)
        logs, widths = levels * _PER_DB, np.diff(angles)
        # Two rows at one angle make a step, and no angle falls between them.
        slopes = np.append(np.diff(logs) / np.where(widths > 1e-300, widths, math.inf), 0.0)
        self._rows = np.column_stack([angles, np.append(angles[1:], math.inf), logs, slopes])
        edges = np.arange(180 * _BINS_PER_DEG + 1) / _BINS_PER_DEG
        self._first_rows = np.searchsorted(angles, edges, "right") - 1

    def overwrite(self, angles_deg: Floats) -> Floats:
        """Replace each angle by its pfd, in W/m^2 in 1 MHz, and return the same array.

        An angle beyond either end of the table has that end's pfd, and a NaN stays one.
        """
        _interpolate(self._rows, self._first_rows, angles_deg)
        return np.exp(angles_deg, out=angles_deg)


@inlined
def _interpolate(rows: Floats, first_rows: Ints, angles_deg: Floats) -> None:
    """Replace each angle by the natural logarithm of its pfd.

    `rows` has each stretch's two ends, first logarithm and slope. `first_rows` has the stretch in
    which each bin of angles starts.
    """
    for i in range(len(angles_deg)):
        angle = angles_deg[i]
        if not 0 <= angle <= 180:
            angles_deg[i] = rows[0, 2] if angle < 0 else rows[-1, 2] if angle > 0 else angle
            continue
        row = np.uint64(first_rows[np.uint64(int(angle * _BINS_PER_DEG))])
        while angle >= rows[row, 1]:
            row += np.uint64(1)
        angles_deg[i] = rows[row, 2] + (angle - rows[row, 0]) * rows[row, 3]
