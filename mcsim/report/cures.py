"""What would cure a failure, in words and a table, for a result that was run with `--cure`."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from mcsim.report.blocks import Blocks, Command, Heading, Table, figures, fixed

_ANGLES = {"avoidance": "GSO avoidance angle", "elevation": "least elevation"}
_STATUSES = {
    "not needed": "Every criterion passes, so there is nothing to cure.",
    "not possible": (
        "No cure was sought, because part of the study could not be judged, and so no run could "
        "confirm one."
    ),
    "interrupted": "The search for cures was interrupted, so some changes were not tried.",
}
_HEADINGS = ("change", "now", "cure", "unit", "least margin (dB)", "criterion", "verdict")
_NO_CURE_HEADINGS = (
    "change",
    "now",
    "tried to",
    "best at",
    "unit",
    "best margin (dB)",
    "criterion",
    "verdict",
)
_Cure = dict[str, Any]


def cure_blocks(result: xr.Dataset) -> Blocks:
    """Yield the cures that a result holds, or nothing if none were asked for."""
    if "cure_status" not in result:
        return
    yield Heading("What would cure it")
    if remark := _STATUSES.get(result.cure_status.item()):
        yield remark
    if "cure" not in result.dims:
        return
    cures = _cures(result)
    found = [each for each in cures if each["settings"]]
    if found:
        which = "Any one of these changes" if len(found) > 1 else "This change"
        yield f"{which} makes every criterion pass, as a full run of the changed study confirmed."
        yield Table(_HEADINGS, [_row(each, "present", "value") for each in found], (0, 3, 5, 6))
    for each in found:
        yield " ".join(_on_a_cure(each))
        yield Command(each["settings"])
    if found:
        yield _on_least(found)
    yield from _on_no_cures([each for each in cures if not each["settings"]], is_all=not found)


def cure_sentences(result: xr.Dataset) -> Iterator[str]:
    """Yield the cures in brief, or nothing if none was needed or sought."""
    cures = _cures(result) if "cure" in result.dims else []
    if found := [each for each in cures if each["settings"]]:
        steps = "; or ".join(map(_in_brief, found))
        yield f"To make every criterion pass, {steps}."
    elif cures and result.cure_status == "complete" and all(each["verdict"] for each in cures):
        yield "The search found no single change that makes every criterion pass."
    elif cures:
        yield "The search for cures did not finish, and had found none."


def _cures(result: xr.Dataset) -> list[_Cure]:
    names = [str(name) for name in result.data_vars if result[name].dims == ("cure",)]
    return [
        {name.removeprefix("cure_"): result[name].values[index].item() for name in names}
        for index in range(result.sizes["cure"])
    ]


def _step(cure: _Cure) -> str:
    """Return a cure as an order, such as "Lower the power of leo by 4.1 dB"."""
    verb = "Raise" if cure["remedy"] in _ANGLES else "Lower"
    return f"{verb} the {_subject(cure)} {_move(cure, cure['value'])}"


def _in_brief(cure: _Cure) -> str:
    """Return a cure as a clause. It keeps its cost, since a system that serves nobody passes."""
    step, cost = _step(cure), _cost(cure)
    return step[0].lower() + step[1:] + f" ({cost})" * bool(cost)


def _cost(cure: _Cure) -> str:
    """Return a clause on the time that a cure leaves with no satellite, or "" if it adds none."""
    before, after = (fixed(cure[f"{when}unserved_percent"], 1) for when in ("present_", ""))
    if math.isnan(cure["unserved_percent"]) or before == after:
        return ""
    return (
        f"its stations then have no satellite to use for about {after} % of the time, against "
        f"{before} % now"
    )


def _subject(cure: _Cure) -> str:
    """Return what a remedy changes, such as "least elevation of leo"."""
    whose = cure["interferer"] or "all the interferers together"
    whose = "the system" if cure["key"].startswith("system.") else whose
    return f"{_ANGLES.get(cure['remedy'], 'power')} of {whose}"


def _row(cure: _Cure, *keys: str) -> list[str]:
    values = [figures(cure[key], 8) for key in keys]
    margin = fixed(cure["margin_db"], sign="+")
    unit = cure["unit"] + " of offset" * cure["key"].endswith("_offset_db")
    return [_subject(cure), *values, unit, margin, cure["criterion"], cure["verdict"]]


def _move(cure: _Cure, value: float) -> str:
    """Return how far a remedy goes, such as "by 4.1 dB" or "to 12 degrees"."""
    if cure["remedy"] in _ANGLES:
        return f"to {figures(value, 8)} degrees"
    return f"by {figures(round(cure['present'] - value, 6), 8)} dB"


def _on_a_cure(cure: _Cure) -> Iterator[str]:
    """Yield the sentences on one cure: what it is, what it costs, and how to run it."""
    yield f"{_step(cure)}."
    if cost := _cost(cure):
        yield f"That has a cost: {cost}."
    if cure["note"]:
        yield cure["note"]
    yield "To run that, add:"


def _on_no_cures(remedies: list[_Cure], *, is_all: bool) -> Blocks:
    """Yield a table of the remedies that gave no cure, their notes, and any that did not finish."""
    if tried := [each for each in remedies if each["verdict"]]:
        which = "No change that was tried is" if is_all else "These changes are not"
        yield f"{which} enough alone. The table gives the best margin that each search met."
        rows = [_row(each, "present", "furthest", "closest") for each in tried]
        yield Table(_NO_CURE_HEADINGS, rows, (0, 4, 6, 7))
        yield from dict.fromkeys(each["note"] for each in tried if each["note"])
    for each in remedies:
        if not each["verdict"]:
            yield f"The search on the {_subject(each)} did not finish. {each['note']}"


def _on_least(cures: list[_Cure]) -> str:
    """Return the sentences that say in what sense the cures are the least."""
    steps = {each["remedy"]: each["step"] for each in cures}
    *others, last = (
        f"{step:g} degree{'s' * (step != 1)} of {name}" if name in _ANGLES else f"{step:g} dB"
        for name, step in steps.items()
    )
    text = (
        f"A cure is the least in steps of {', '.join(others)}{' or ' * bool(others)}{last}: one "
        "step short of it, some verdict is fail or undecided."
    )
    if any(each["remedy"] in _ANGLES for each in cures):
        text += (
            " Angles were scanned upwards in coarse strides, so a narrow range of smaller angles "
            "that pass may have been missed, and a larger angle need not pass."
        )
    return text
