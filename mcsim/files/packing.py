"""Turn stored values into numbers, by the CF conventions for missing cells, ranges and packing."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Flags, Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted
from mcsim.files.attributes import foreign_marks, foreign_packing
from mcsim.files.notes import Notes

# What NetCDF leaves in a cell that was never written. Bytes have none, as any of them may be data.
_DEFAULT_FILLS = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


class Packing:
    """How one variable is stored. It counts the values that it masks, for `report`.

    `attributes` has CF's names. `default_fills` is for NetCDF, where a cell that was never written
    holds a value that no attribute names. A value equal to `keep` is masked only if it is named as
    missing.
    """

    def __init__(
        self,
        name: str,
        dtype: np.dtype[Any],
        attributes: Mapping[Any, Any],
        *,
        default_fills: bool = True,
        keep: float | None = None,
    ) -> None:
        if dtype.kind not in "biuf":
            raise StudyError(f"has {name} as something other than real numbers; store numbers")
        self._name, self._attributes, self._keep = name, attributes, keep
        self._stored = self._meant = np.dtype("u1" if dtype.kind == "b" else dtype.str[1:])
        if dtype.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true":
            self._meant = np.dtype(f"u{dtype.itemsize}")
        if dtype.kind == "u" and str(attributes.get("_Unsigned")).lower() == "false":
            self._meant = np.dtype(f"i{dtype.itemsize}")
        self._scale, self._offset = self._numbers("scale_factor", 1), self._numbers("add_offset", 1)
        if not np.isfinite([*self._scale, *self._offset]).all() or 0 in self._scale:
            raise StudyError(f"has a scale_factor or add_offset that erases {name}; mend it")
        marks = (self._as_stored(self._numbers(key)) for key in ("_FillValue", "missing_value"))
        self._marks = [mark for each in marks for mark in each]
        self._foreign = foreign_marks(attributes)
        # A copy of a file keeps the default fill of floats, under a new _FillValue.
        has_default = default_fills and ("_FillValue" not in attributes or dtype.kind == "f")
        default = _DEFAULT_FILLS.get(self._stored.str[1:]) if has_default else None
        self._default = self._as_stored(np.array([default] if default else [], self._stored))
        self._lows, self._highs = self._numbers("valid_min", 1), self._numbers("valid_max", 1)
        if len(both := self._numbers("valid_range", 2)):
            self._lows, self._highs = both[:1], both[1:]
        self._masked: Counter[str] = Counter()

    def unpack(self, stored: NDArray[Any]) -> Floats:
        """Return the numbers that `stored` stands for, with NaN where one is missing."""
        stored = stored.astype(self._stored, copy=False).view(self._meant)
        # CF unpacks in the precision of the two attributes.
        is_packed = len(self._scale) or len(self._offset)
        kind = np.result_type(stored, self._scale, self._offset, "f4") if is_packed else float
        with np.errstate(all="ignore"):
            values = stored.astype(kind)
            for scale in self._scale:
                values *= scale
            for offset in self._offset:
                values += offset
                if self._meant.kind != "f" and len(self._scale):  # 0 may fall between two steps
                    values[(values < 0) & (values > -0.51 * abs(self._scale[0]))] = 0
            values = values.astype(float, copy=False)
        for mark in self._marks:
            values[stored == mark] = np.nan
        for default in self._default:
            self._mask(values, stored == default, "default")
        for key, mark in self._foreign.items():
            self._mask(values, stored == self._as_stored(np.array([mark]))[0], f"mark {key}")
        for ends, is_beyond in ((self._lows, np.less), (self._highs, np.greater)):
            if is_packed and ends.dtype.kind == "f" and self._meant.kind != "f":
                # CF wants the range packed, but some publishers give it in the unpacked type.
                for end in ends:
                    slack = abs(self._scale[0]) / 2 if len(self._scale) else 0
                    self._mask(
                        values, is_beyond(values, end) & (abs(values - end) > slack), "range"
                    )
            else:
                for end in self._as_stored(ends):
                    self._mask(values, is_beyond(stored, end), "range")
        return values

    def report(self, notes: Notes, noun: str) -> None:
        """Say how the values were unpacked, and warn of any that were masked and may be real."""
        steps = [f"times {each:.7g}" for each in self._scale if each != 1]
        if steps := steps + [f"plus {each:.7g}" for each in self._offset if each]:
            notes.say(f"{self._name} is packed: each value is the stored one {', '.join(steps)}")
        if count := self._masked["default"]:
            # Only in 16 bits is the default fill a number that might be meant.
            (notes.warn if self._stored.itemsize == 2 else notes.say)(
                f"{self._name} has {counted(count, noun)} at NetCDF's default fill of "
                f"{self._default[0]:.10g}, taken as missing"
            )
        for key, mark in self._foreign.items():
            if count := self._masked[f"mark {key}"]:
                notes.warn(
                    f"{self._name} has {counted(count, noun)} at its {shown(key)} of {mark:.10g}, "
                    "taken as missing"
                )
        for key, number in foreign_packing(self._attributes).items():
            notes.warn(
                f"the attribute {shown(key)} of {self._name} is {number:.7g}, and is not applied; "
                "if it unpacks the values, give it as their scale_factor or add_offset"
            )
        if meanings := str(self._attributes.get("flag_meanings", "")):
            notes.warn(f"{self._name} has flags for {shown(meanings)}, which count as numbers")
        if count := self._masked["range"]:
            ends = [f"from {each:.7g}" for each in self._as_stored(self._lows)]
            ends += [f"up to {each:.7g}" for each in self._as_stored(self._highs)]
            notes.warn(
                f"{self._name} has {counted(count, noun)} outside its valid range "
                f"({' '.join(ends)}), taken as missing"
            )

    def _mask(self, values: Floats, where: Flags, why: str) -> None:
        if where.any():
            where &= ~np.isnan(values) & (values != self._keep if self._keep else True)
            self._masked[why] += int(where.sum())
            values[where] = np.nan

    def _numbers(self, key: str, size: int | None = None) -> NDArray[Any]:
        """Return an attribute as an array, which is empty if the attribute is absent."""
        if (value := self._attributes.get(key)) is None:
            return np.array([], "f4")
        try:
            text = value.decode() if isinstance(value, bytes) else value
            if isinstance(text, str):
                found = np.array([each.rstrip("fF") for each in text.replace(",", " ").split()])
                found = found.astype(float)
            else:
                found = np.ravel(value)
            if found.dtype.kind in "iuf" and size in (None, len(found)):
                return found
        except ValueError:
            pass
        wanted = "two numbers" if size == 2 else "a number"
        raise StudyError(f"has {self._name} with a {key} of {shown(value)}; make it {wanted}")

    def _as_stored(self, numbers: NDArray[Any]) -> NDArray[Any]:
        """Return an attribute's numbers in the form in which they compare with stored values."""
        if self._meant.kind == "f":  # such as a double attribute of a float variable
            with np.errstate(over="ignore"):
                return numbers.astype(self._meant)
        if self._meant != self._stored and numbers.dtype.kind != "f":
            return numbers.astype(self._meant)
        return numbers
