"""Gather the results of a sweep's points into one dataset."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from mcsim.base.errors import StudyError
from mcsim.base.labels import is_number, labels_of, unit_of
from mcsim.margins.variables import variable
from mcsim.study.sweep.axes import Axis

# A sweep of more than `_MOST_BYTES` drops its curves and maps, which are the variables with a
# dimension longer than `_LONGEST_KEPT`. The dimensions in `_NAMED` are never dropped.
_MOST_BYTES, _LONGEST_KEPT = 100 * 2**20, 40
_NAMED = ("criterion", "case", "channel", "link")
_MISSING = {"U": "", "b": False}
_Array = NDArray[Any]


class Packed(NamedTuple):
    """One point's result as plain arrays, which are cheap to send from a worker or to checkpoint.

    `variables` maps each name to its dimensions, values and attributes. `failure` says why a point
    has no result, and `long_dims` names the dimensions whose variables were dropped for size.
    """

    variables: dict[str, tuple[tuple[str, ...], _Array, dict[str, Any]]]
    attrs: dict[str, Any]
    warnings: list[str]
    failure: str = ""
    long_dims: tuple[str, ...] = ()


def failed(error: Exception) -> Packed:
    """Return the record of a point that an error left without a result."""
    if isinstance(error, StudyError):
        return Packed({}, {}, [], str(error))
    return Packed({}, {}, [], " ".join(f"{type(error).__name__}: {error}".split()))


def pack(result: xr.Dataset, warnings: list[str], among: int) -> Packed:
    """Pack one point's result, without its curves if `among` such points would exceed 100 MB."""
    sizes = result.sizes.items() if result.nbytes * among > _MOST_BYTES else ()
    long = tuple(str(dim) for dim, size in sizes if size > _LONGEST_KEPT and dim not in _NAMED)
    variables = {
        str(name): (tuple(map(str, each.dims)), _plain(each.values), each.attrs)
        for name, each in result.variables.items()
        if not set(long) & set(each.dims)
    }
    return Packed(variables, result.attrs, warnings, long_dims=long)


def _plain(values: _Array) -> _Array:
    """Convert an array of objects or variable-width strings to fixed-width text."""
    return values.astype(str) if values.dtype.kind in "OT" else values


class Gathered:
    """Collects the results of a sweep's `count` points, in any order, and joins them.

    `noun` is what the warnings call a point.
    """

    def __init__(self, count: int, noun: str = "point") -> None:
        self._count, self._noun = count, noun
        self._forms: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {}
        self._values: dict[str, dict[int, _Array]] = {}
        self._attrs: list[dict[str, Any]] = [{}] * count
        self._warnings: list[list[str]] = [[]] * count
        self._failures = [""] * count
        self._long_dims: set[str] = set()

    def add(self, index: int, packed: Packed) -> None:
        """Record the result of the point with that index."""
        for name, (dims, values, attrs) in packed.variables.items():
            self._forms.setdefault(name, (dims, attrs))
            self._values.setdefault(name, {})[index] = values
        self._attrs[index], self._warnings[index] = packed.attrs, packed.warnings
        self._failures[index] = packed.failure
        self._long_dims.update(packed.long_dims)

    def dataset(
        self, axes: Sequence[Axis], place: Callable[[int], str]
    ) -> tuple[xr.Dataset, list[str]]:
        """Return the sweep's dataset, with `axes` as the leading dimensions, and its warnings.

        `place` describes a point in words, given its index. An attribute is kept only if all the
        points that finished agree on it.
        """
        # Sorted, so that the result does not depend on which points came from a checkpoint.
        self._values = {
            name: dict(sorted(own.items())) for name, own in sorted(self._values.items())
        }
        names = {key: self._name(key) for axis in axes for key in (axis.name, *axis.columns)}
        outer, shape = tuple(names[each.name] for each in axes), [len(each.labels) for each in axes]
        coords = {
            names[key]: variable(dim, _labels(values), unit_of(key), key)
            for dim, axis in zip(outer, axes, strict=True)
            for key, values in {axis.name: axis.labels, **axis.columns}.items()
        }
        labels = {
            name: self._union(name) for name, form in self._forms.items() if form[0] == (name,)
        }
        variables = {}
        for name in (each for each in self._values if each not in labels and each not in coords):
            dims, attrs = self._forms[name]
            if (values := self._stacked(name, labels)) is not None:
                whole = values.reshape(*shape, *values.shape[1:])
                variables[name] = xr.Variable((*outer, *dims), whole, attrs)
        used = {str(dim) for each in variables.values() for dim in each.dims}
        coords |= {
            k: xr.Variable(k, labels[k], self._forms[k][1]) for k in sorted(used & {*labels})
        }
        lines = ["\n".join(each) for each in self._warnings]
        for name, texts, meaning in (
            ("failure", self._failures, f"why the {self._noun} has no result"),
            ("point_warnings", lines, f"the {self._noun}'s warnings, one to a line"),
        ):
            variables[name] = variable(outer, np.reshape(texts, shape), "1", meaning)
        finished = [
            attrs for attrs, why in zip(self._attrs, self._failures, strict=True) if not why
        ]
        common = {
            k: v
            for own in finished[:1]
            for k, v in own.items()
            if all(e.get(k) == v for e in finished)
        }
        common["has_curves"] = int(not self._long_dims)
        return xr.Dataset(variables, coords, common), self._summed_warnings(place)

    def _name(self, key: str) -> str:
        """Return the name of a swept key's coordinate in the dataset.

        It is the key, with "_" for "/", unless the points have a dimension or an array of that
        name. It is then prefixed with "sweep.".
        """
        taken = {dim for dims, _ in self._forms.values() for dim in dims}
        is_taken = key in taken or bool(self._forms.get(key, ((),))[0])
        return f"sweep.{key}" if is_taken else key.replace("/", "_")

    def _union(self, dim: str) -> _Array:
        """Return every label that any point has along `dim`, sorting numbers if points differ."""
        distinct = {each.tobytes(): each for each in self._values[dim].values()}
        joined = np.concatenate(list(distinct.values()))
        if joined.dtype.kind == "U" or len(distinct) == 1:
            return np.array(list(dict.fromkeys(joined.tolist())), joined.dtype)
        return np.unique(joined)

    def _stacked(self, name: str, labels: dict[str, _Array]) -> _Array | None:
        """Return one variable for all points, shaped (points, ...), or None if it is too large.

        Values are aligned on `labels`. What a point lacks is filled with NaN, "" or False.
        """
        dims, own = self._forms[name][0], self._values[name]
        sizes = [
            len(labels[dim]) if dim in labels else max(each.shape[axis] for each in own.values())
            for axis, dim in enumerate(dims)
        ]
        if (
            max(sizes, default=0) > _LONGEST_KEPT
            and 8 * self._count * math.prod(sizes) > _MOST_BYTES
        ):
            self._long_dims.update({dims[int(np.argmax(sizes))]} - {*_NAMED})
        if self._long_dims & set(dims):
            return None
        kind = np.result_type(*{each.dtype for each in own.values()})
        is_whole = len(own) == self._count and all([*each.shape] == sizes for each in own.values())
        if kind.kind in "iu" and not is_whole:
            kind = np.dtype(float)
        stacked = np.zeros((self._count, *sizes), kind)
        if not is_whole:
            stacked[...] = _MISSING.get(kind.kind, np.nan)
        rows = {
            dim: {v: k for k, v in enumerate(labels[dim].tolist())} for dim in {*dims} & {*labels}
        }
        for index, values in own.items():
            places = [
                [rows[dim][each] for each in self._values[dim][index].tolist()]
                if dim in rows
                else range(size)
                for dim, size in zip(dims, values.shape, strict=True)
            ]
            stacked[index, ...][np.ix_(*places)] = values
        return stacked

    def _summed_warnings(self, place: Callable[[int], str]) -> list[str]:
        """Return each distinct warning once, with where it arose, and a count of failed points."""
        where: dict[str, list[int]] = {}
        for index, own in enumerate(self._warnings):
            for warning in dict.fromkeys(own):
                where.setdefault(warning, []).append(index)
        found = []
        for warning, indices in list(where.items())[:_LONGEST_KEPT]:
            more = f" and {len(indices) - 1:,} more {self._noun}(s)" * (len(indices) > 1)
            is_everywhere = len(indices) == self._count
            found.append(warning if is_everywhere else f"At {place(indices[0])}{more}: {warning}")
        if len(where) > _LONGEST_KEPT:
            found.append(
                f"{len(where) - _LONGEST_KEPT:,} more warnings are in {self._noun}_warnings."
            )
        if self._long_dims:
            dims = ", ".join(sorted(self._long_dims))
            found.append(
                f"The sweep is too large to keep its curves over {dims}; run a point alone."
            )
        if lost := [index for index, why in enumerate(self._failures) if why]:
            first = f"At {place(lost[0])}: {self._failures[lost[0]]}"
            found.append(f"{len(lost):,} {self._noun}(s) failed. {first}")
        return found


def _labels(values: list[Any]) -> _Array:
    """Return a swept key's values as a coordinate: numbers if all are, and otherwise text."""
    if all(each is None or is_number(each) for each in values):
        return np.array([np.nan if each is None else each for each in values])
    return np.array(labels_of(["" if each is None else each for each in values]))
