"""A satellite's power flux-density against an angle at the ground."""

import math
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import column, described
from mcsim.base.keys import Decibels, Number
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.files.patterns.ground_tables import read_pfd_table
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.spikes import spikes_rad


class PfdTable(Tabled):
    """The pfd that one satellite gives at the ground, tabulated against an angle seen from there.

    An angle beyond the last row has that row's pfd.
    """

    _headings: ClassVar[Headings] = {"angle_deg": (), "pfd_dbw_m2_mhz": ()}

    against: Literal["elevation", "gso-arc"] = described(
        "The angle that the pfd depends on, as seen from the victim's site: the satellite's "
        "elevation, or its angle to the GSO arc."
    )
    angle_deg: Numbers[tuple[Number, ...]] = column("The angle of each row, from 0 to at least 90.")
    pfd_dbw_m2_mhz: Numbers[tuple[Decibels, ...]] = column(
        "The pfd at each angle. It is linear in dB between rows."
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        return read_pfd_table(path, keys.get("against"), notes)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        table_pfd_w(self, np.zeros(1))
        return self


def table_pfd_w(table: PfdTable, angle_deg: Floats) -> Floats:
    """Return the table's pfd at each angle, in W/m^2 in 1 MHz."""
    rows = angle_rows(table.angle_deg, "pfd_dbw_m2_mhz", table.pfd_dbw_m2_mhz, reach_deg=90)
    return from_db(np.interp(angle_deg, *rows))


def table_spikes(table: PfdTable) -> tuple[float, float]:
    """Return roughly the solid angle of the table's smallest spike, and the radius of one overhead.

    The first leaves out the spike overhead. Each is infinite if there is no such spike.
    """
    rows_deg, end_deg = np.array(table.angle_deg), 90 if table.against == "elevation" else 180
    near_deg = rows_deg[:-1, None] + np.diff(rows_deg)[:, None] * np.linspace(0, 1, 9)
    angles_deg = np.union1d(np.minimum(near_deg, end_deg), np.linspace(0, end_deg, 1801))
    first, last = spikes_rad(np.radians(angles_deg), table_pfd_w(table, angles_deg), has_low=True)
    if table.against != "elevation":
        return float((last - first).min(initial=math.inf)), math.inf
    is_overhead = last == math.radians(end_deg)
    areas, radii = math.tau * (np.sin(last) - np.sin(first)), last - first
    return float(areas[~is_overhead].min(initial=math.inf)), float(
        radii[is_overhead].min(initial=math.inf)
    )


def is_lower_within(table: PfdTable, angle_deg: float) -> bool:
    """Return whether the table has avoidance of the GSO arc built in, out to `angle_deg`.

    That is so if the pfd is below the table's maximum at every smaller angle from the arc. The
    answer is False for a table against elevation.
    """
    nearer_deg = [each for each in table.angle_deg if each < angle_deg]
    nearer_w = table_pfd_w(table, np.array([*nearer_deg, 0.999 * angle_deg]))
    return table.against == "gso-arc" and bool(nearer_w.max() < from_db(max(table.pfd_dbw_m2_mhz)))
