"""An antenna pattern given as a table, and the checks that it is physical."""

from numbers import Real
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, Switch, check_same_length
from mcsim.base.phrases import counted
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.files.patterns.antenna_file import read_pattern
from mcsim.files.patterns.shapes import mean_gain_db
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.antennas.antenna import Antenna

# A real antenna's mean gain is at most 0 dBi. Most reference envelopes stay within this.
_MOST_MEAN_DBI = 3.0
# An antenna that radiated less than a tenth of its power would hardly be used.
_LEAST_MEAN_DBI = -10.0
_RIPPLE_DB = 1.0


class TableAntenna(Tabled, Antenna):
    """A pattern given as a table of gain against off-axis angle, and used at every frequency."""

    _headings: ClassVar[Headings] = {"angle_deg": (), "gain_dbi": ()}
    _other_files: ClassVar[str] = "a pattern in the text format of STK, GRASP or MSI"
    _read_with_columns: ClassVar[tuple[str, ...]] = ("relative", "shape_lift_db")

    pattern: Literal["table"] = described(
        "The name that chooses this pattern in a study file.", default="table"
    )
    angle_deg: Numbers[tuple[Number, ...]] = column(
        "The off-axis angle of each row, from 0 to 180."
    )
    gain_dbi: Numbers[tuple[Decibels, ...]] = column(
        "The gain at each angle. It is linear in dB between rows."
    )
    peak_gain_dbi: Decibels | None = described(
        "The peak gain, for a table that is relative to its peak. Every row is raised by the same "
        "amount, so that the highest has this gain.",
        default=None,
    )
    relative: Switch | None = described(
        "Whether the gains are relative, so that a receiver needs `peak_gain_dbi`. By default "
        "mcsim judges by the file's headings and by the gains.",
        default=None,
    )
    axis_deg: Annotated[Number, Field(ge=-360, le=360)] | None = described(
        "The angle in `file` at which the antenna's axis lies. By default it is 0, or the peak of "
        "a single beam that points elsewhere.",
        default=None,
    )
    shape_lift_db: Numbers[tuple[Annotated[Number, Field(ge=0, le=600)], ...]] | None = described(
        "What is added to each row where only the shape counts. mcsim fills it in for a `file` "
        "whose curves have different peaks.",
        default=None,
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        peak_dbi, axis_deg = (_degrees_or_db(keys.get(k)) for k in ("peak_gain_dbi", "axis_deg"))
        if axis_deg is not None:  # a faulty value stays, for its own check to refuse
            del keys["axis_deg"]
        (angles, gains), lift_db, is_relative = read_pattern(path, notes, peak_dbi, axis_deg)
        found: dict[str, Any] = {"angle_deg": angles.tolist(), "gain_dbi": gains.tolist()}
        if lift_db is not None:
            found["shape_lift_db"] = lift_db.tolist()
            gains = gains if peak_dbi is None else gains + lift_db
        if is_relative and keys.get("relative") is None:
            found["relative"] = True
        is_relative = bool((keys | found).get("relative")) and peak_dbi is None
        gains = gains if peak_dbi is None else gains + (peak_dbi - gains.max())
        notes.say(
            f"as it is used: {counted(len(angles), 'row')} from 0 to 180 degrees off the axis, and "
            f"{gains.min():.4g} to {gains.max():.4g} {'dB, relative' if is_relative else 'dBi'}, "
            f"with the peak at {angles[np.argmax(gains)]:g} degrees"
        )
        if not is_relative:
            notes.say(f"the pattern {_radiated(mean_gain_db(angles, gains))}")
        return found

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if self.axis_deg is not None:
            raise StudyError("goes with file only; remove it", ("axis_deg",))
        if self.shape_lift_db is not None:
            check_same_length("gain_dbi", self.gain_dbi, "shape_lift_db", self.shape_lift_db)
        _rows(self)
        return self

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        return np.asarray(np.interp(angle_deg, *_rows(self)))

    def check(self, frequency_ghz: float) -> list[str]:
        found, own_db, peak_dbi = [], max(self.gain_dbi), self.peak_gain_dbi
        if peak_dbi is not None and min(abs(own_db), abs(own_db - peak_dbi)) > 0.1:
            found.append(
                f"The antenna's table peaks at {own_db:.4g} dB and not at 0, and peak_gain_dbi "
                f"changes every row by {peak_dbi - own_db:+.2f} dB."
            )
        if (mean_dbi := mean_gain_db(*_rows(self))) > _MOST_MEAN_DBI and not _is_relative(self):
            found.append(
                f"The antenna's table {_radiated(mean_dbi)}. No real antenna radiates more than "
                "all its power, though an envelope may by a few dB; check its gains and angles."
            )
        return found


def _degrees_or_db(value: Any) -> float | None:
    """Return a key's value for the reader, which runs before the keys are checked, or None."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) <= 360 else None


def _rows(antenna: TableAntenna) -> tuple[Floats, Floats]:
    """Return the rising angles and the gains in dBi. Raises `StudyError` if the rows are faulty."""
    own = antenna.gain_dbi if antenna.peak_gain_dbi is None else _lifted(antenna)
    angles, gains = angle_rows(antenna.angle_deg, "gain_dbi", own, reach_deg=180)
    if antenna.peak_gain_dbi is None:
        return angles, gains
    return angles, gains + (antenna.peak_gain_dbi - gains.max())


def _lifted(antenna: TableAntenna) -> tuple[float, ...]:
    if antenna.shape_lift_db is None:
        return antenna.gain_dbi
    return tuple(np.add(antenna.gain_dbi, antenna.shape_lift_db).tolist())


def by_shape(antenna: Antenna) -> Antenna:
    """Return the antenna to use where gains count from the peak: to transmit, or for an epfd."""
    if not isinstance(antenna, TableAntenna) or antenna.shape_lift_db is None:
        return antenna
    return antenna.model_copy(update={"gain_dbi": _lifted(antenna), "shape_lift_db": None})


def _radiated(mean_dbi: float) -> str:
    return (
        f"radiates {10 ** (mean_dbi / 10):.3g} times the power that it is fed (a mean gain of "
        f"{mean_dbi:+.1f} dBi)"
    )


def _is_relative(antenna: TableAntenna) -> bool:
    """Whether only the table's shape is known. A narrow beam that peaks near 0 dB is not in dBi."""
    if antenna.peak_gain_dbi is not None:
        return False
    if antenna.relative is not None:
        return antenna.relative
    is_near_zero = abs(max(antenna.gain_dbi)) <= _RIPPLE_DB
    return is_near_zero and mean_gain_db(*_rows(antenna)) < _LEAST_MEAN_DBI


def has_known_gain(antenna: Antenna | None) -> bool:
    """Return whether an antenna's gains are in dBi, and not a table that gives only a shape."""
    return not (isinstance(antenna, TableAntenna) and _is_relative(antenna))


def check_gain_is_known(antenna: Antenna | None) -> None:
    """Raise `StudyError` if a receiver's antenna is a table that gives only a shape."""
    if isinstance(antenna, TableAntenna) and _is_relative(antenna):
        raise StudyError(
            f"has gains that look relative to the peak (the highest is {max(antenna.gain_dbi):.4g} "
            "dB), and a receiver needs them in dBi; add peak_gain_dbi with the antenna's peak "
            "gain, or relative = false if they are in dBi"
        )


def receiving_warnings(antenna: Antenna | None, *, is_at_nadir: bool) -> list[str]:
    """Return the warnings about a table's level and peak, which matter for a receiver.

    An antenna that points at nadir may well peak off its axis, as an isoflux pattern does.
    """
    if not isinstance(antenna, TableAntenna):
        return []
    (angles, gains), found = _rows(antenna), []
    mean_dbi, top_dbi = mean_gain_db(angles, gains), gains.max()
    is_vouched_for = antenna.peak_gain_dbi is not None or antenna.relative is False
    if _is_relative(antenna):
        found.append(
            "The receiving antenna's table is relative to its peak, so any I/N that comes through "
            "it is too low; an epfd is not affected. Add peak_gain_dbi."
        )
    elif not is_vouched_for and mean_dbi < (-3 if abs(top_dbi) <= 0.05 else _LEAST_MEAN_DBI):
        found.append(
            f"The receiving antenna's table peaks at {top_dbi:.4g} dBi, and {_radiated(mean_dbi)}. "
            "If its gains are relative, add peak_gain_dbi; if not, add relative = false."
        )
    # No part of the Earth is this far from nadir, except from the lowest orbits.
    near_peak = angles[gains >= top_dbi - _RIPPLE_DB]
    if near_peak[0] > 0 and (not is_at_nadir or near_peak[-1] > 80):
        found.append(
            f"The receiving antenna's table peaks {angles[np.argmax(gains)]:.3g} degrees off the "
            f"axis, {top_dbi - gains[0]:.1f} dB above the gain on it, and is taken as a ring round "
            "the axis. If it is one beam, count the angles from its centre, or give a file's "
            "axis_deg."
        )
    return found
