"""One limit on epfd, with the systems that it is to be tried against."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from mcsim.geometry.epfd.source import Source
from mcsim.itu.article22 import latitude_limit_dbw_m2
from mcsim.margins.comparison import Terms
from mcsim.probability.stretch import Point
from mcsim.radio.antennas.antenna import Antenna


@dataclass(frozen=True, eq=False)
class Trial:
    """A limit at the frequency where it is examined, and the sources that transmit there, by name.

    `rows` run from common to rare, and their levels are in dB(W/m^2) in `bandwidth_khz`. `origin`
    says where the limit comes from. With a `never_fraction`, a level that may never be exceeded is
    checked at that fraction of the time, and not against the greatest epfd.
    """

    name: str
    origin: str
    rows: tuple[Point, ...]
    bandwidth_khz: float
    frequency_ghz: float
    antenna: Antenna
    has_latitude_limit: bool
    sources: Mapping[str, Source]
    never_fraction: float | None = None

    @property
    def offset_db(self) -> float:
        """What to add to a level in 1 MHz, to put it in the limit's bandwidth."""
        return 10 * math.log10(self.bandwidth_khz / 1000)

    @property
    def terms(self) -> Terms:
        """The name and the unit of the limit's levels."""
        return Terms(f"epfd in {self.bandwidth_khz:g} kHz", "dB(W/m^2)")

    def in_words(self, level_db: float) -> str:
        """Return an epfd in the limit's bandwidth as text, with its unit."""
        return f"{level_db:.2f} dB(W/m^2) in {self.bandwidth_khz:g} kHz"

    def never_db(self, latitude_deg: float) -> float:
        """Return the level that may never be exceeded at a latitude, or infinity for none."""
        levels_db = [row.level_db for row in self.rows if not row.fraction]
        if self.has_latitude_limit:
            levels_db.append(latitude_limit_dbw_m2(latitude_deg))
        return min(levels_db, default=math.inf)

    def ceiling_db(self, latitude_deg: float) -> float:
        """Return the level that the greatest epfd must keep under, or infinity for none."""
        return math.inf if self.never_fraction else self.never_db(latitude_deg)

    def curve(self) -> list[Point]:
        """Return the rows that allow some time, which are joined by straight lines.

        No line leads on to a level that may never be exceeded, since a logarithmic axis has no 0.
        """
        return [row for row in self.rows if row.fraction]

    def extra_points(self, latitude_deg: float) -> list[Point]:
        """Return the point that stands for "never" if there is a `never_fraction`, in a list."""
        level_db = self.never_db(latitude_deg)
        is_sampled = self.never_fraction and math.isfinite(level_db)
        return [Point(level_db, self.never_fraction or 0.0)] if is_sampled else []
