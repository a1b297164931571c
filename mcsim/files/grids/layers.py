"""Pick one layer of a grid that has several, such as years or a GeoTIFF's bands."""

import datetime
import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import BeforeValidator

from mcsim.base.errors import StudyError
from mcsim.base.keys import Text
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.notes import Notes

Layer = int | str | None
_MOST_SHOWN = 24


def _as_label(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | datetime.date):
        raise StudyError(f"must be a number, a date or text, not {shown(value)}")
    return str(value)


LayerLabel = Annotated[Text, BeforeValidator(_as_label, json_schema_input_type=float | str)]


def pick_layers(axes: Mapping[str, Sequence[str]], layer: Layer, notes: Notes) -> dict[str, int]:
    """Return the index to take along each of `axes`, which gives the labels of the layers.

    `layer` has one label for each axis with several layers, between commas. Raises `StudyError`
    unless that leaves exactly one layer.
    """
    several = [name for name, labels in axes.items() if len(labels) > 1]
    if empty := [name for name, labels in axes.items() if not labels]:
        raise StudyError(f"has no layers along {shown(empty[0])}; write it again")
    wanted = [] if layer is None else str(layer).split(",") if several[1:] else [str(layer)]
    if several and len(wanted) != len(several):
        example = ", ".join(axes[name][0] for name in several)
        raise StudyError(
            f"has {' and '.join(_described(name, axes[name]) for name in several)}; pick one with "
            f"the key layer, such as layer = {example if example.isdigit() else shown(example)}"
        )
    picked = dict.fromkeys(axes, 0)
    for name, label in zip(several, wanted, strict=True) if several else ():
        picked[name] = _index(name, axes[name], label.strip())
    if (
        wanted
        and not several
        and not any(_matches(each, wanted[0]) for each in [["1"], *axes.values()])
    ):
        own = "".join(f", {labels[0]}" for labels in axes.values())
        raise StudyError(f"has only one layer{own}, and no layer {shown(layer)}; remove the key")
    for name, at in picked.items():
        notes.say(f"layer {at + 1} of {len(axes[name]):,}, where {shown(name)} is {axes[name][at]}")
    return picked


def _index(name: str, labels: Sequence[str], wanted: str) -> int:
    found = _matches(labels, wanted)
    # A position counts only where it cannot be taken for a label.
    if not found and not any(_number(each) <= len(labels) for each in labels):
        found = _matches([str(at + 1) for at in range(len(labels))], wanted)
    if len(found) > 1:
        raise StudyError(
            f"has {len(found):,} layers that match {shown(wanted)} "
            f"({listed(labels[at] for at in found)}); give layer in full, or its position from 1"
        )
    if not found:
        raise StudyError(
            f"has no layer {shown(wanted)}; pick one of its {_described(name, labels)}"
        )
    return found[0]


def _matches(labels: Sequence[str], wanted: str) -> list[int]:
    """Return the indices of the labels that equal `wanted`, or else of the dates that it starts."""
    wanted = wanted.lower()
    same = [
        at
        for at, label in enumerate(labels)
        if label.lower() == wanted or _number(label) == _number(wanted)
    ]
    if same or not re.match(r"\d{4}", wanted):
        return same
    return [at for at, label in enumerate(labels) if re.match(rf"{re.escape(wanted)}[-. ]", label)]


def _number(label: str) -> float:
    return float(label) if re.fullmatch(r"-?\d+(\.\d*)?", label) else float("nan")


def _described(name: str, labels: Sequence[str]) -> str:
    words = listed((shown(each).strip('"') for each in labels), _MOST_SHOWN)
    return f"{counted(len(labels), 'layer')} along {shown(name)} ({words})"
