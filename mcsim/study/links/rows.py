"""Lay one row of a table of links over the study's templates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.keys import Keys
from mcsim.base.labels import is_number
from mcsim.base.messages import nearest, shown
from mcsim.study.links.columns import CODING, FILED, NAME, PLAIN, THRESHOLDS
from mcsim.study.overrides import changed_at, key_path

WITH_THRESHOLD = ("objective", "added-unavailability", "S.1323-time", "S.1323-sync", "FCC")
# This criterion's threshold is a C/N under a key of its own.
_RATIO, _RATIO_KEY = "C/(N+I)", "c_over_n_plus_i_db"


class Change(NamedTuple):
    """A key of the study that a row sets, and the row's own key for it. None removes the key."""

    path: KeyPath
    value: Any
    column: str


def changes_of(row: Mapping[str, Any], templates: Mapping[str, Any]) -> list[Change]:
    """Return the changes that a row makes. A `StudyError` has the row's key as its own.

    A short key that the study has no place for makes none: a rain rate without P.618, a threshold
    without a criterion on outage. Dotted keys come last, so they win over short ones.
    """
    short: list[Change] = []
    whole: list[Change] = []
    criteria = {name: _keys_of(each) for name, each in templates["criteria"].items()}
    for name, own in criteria.items():
        own["type"] = row.get(dotted(("criteria", name, "type")), own.get("type"))
    for key, value in row.items():
        if key in (NAME, *FILED):
            continue
        if key in THRESHOLDS:
            short += _thresholds(key, row, criteria)
        elif key == CODING:
            short += _coding(value, criteria)
        elif key in PLAIN:
            model = row.get("fade.model", _keys_of(templates.get("fade")).get("model"))
            if key == "bandwidth_khz" and is_number(value):
                value = value / 1000
            if key != "rain_rate_mm_h" or model == "P.618":
                short.append(Change(key_path(PLAIN[key]), value, key))
        else:
            whole.append(Change(path := _path_in(key, criteria), value, key))
            if len(path) == 3 and path[0] == "criteria" and path[2] in THRESHOLDS:
                # It replaces the template's threshold, in whichever way that is given.
                others = (each for each in THRESHOLDS if each != path[2])
                short += [Change((*path[:2], each), None, key) for each in others]
    # A criterion that does not apply is dropped last, or its other cells would bring it back.
    return sorted([*short, *whole], key=lambda each: each.value is None and len(each.path) == 2)


def laid_over(templates: Mapping[str, Any], changes: list[Change]) -> dict[str, Any]:
    """Return the templates with a row's changes. A `StudyError` has the row's key as its own."""
    keys = dict(templates)
    for path, value, column in changes:
        try:
            if value is not None or holds(keys, path):
                keys = changed_at(keys, path, value)
        except StudyError as error:
            raise StudyError(str(error), (column,)) from None
    return keys


def _thresholds(key: str, row: Mapping[str, Any], criteria: dict[str, Any]) -> list[Change]:
    """Return the changes that give the row's threshold to every criterion on outage.

    A criterion to which the row gives a threshold under a dotted key is left to that.
    """
    if others := [each for each in THRESHOLDS if each in row and each != key]:
        raise StudyError(f"is a threshold, and so is {others[0]}; keep one", (key,))
    forms = (*THRESHOLDS, _RATIO_KEY)
    named = {key_path(each) for each in row}
    given = {
        name: [own.get("cn_db", own.get(_RATIO_KEY)), own.get("ber"), own.get("degradation_db")]
        for name, own in criteria.items()
        if own.get("type") in (*WITH_THRESHOLD, _RATIO)
        and not any(("criteria", name, each) in named for each in forms)
    }
    ratios = [name for name in given if criteria[name]["type"] == _RATIO]
    plain = [name for name in given if name not in ratios]
    if ratios and key != "cn_db":
        instead = f", or name the criterion, as in criteria.{plain[0]}.{key}" if plain else ""
        problem = f"cannot be the level of criteria.{ratios[0]}, which is a {_RATIO}"
        raise StudyError(f"{problem}; give cn_db{instead}", (key,))
    if any(own != next(iter(given.values())) for own in given.values()):
        example = f"{plain[0]}.{key}" if plain else f"{ratios[0]}.{_RATIO_KEY}"
        raise StudyError(
            "would replace thresholds that differ between the criteria, or that only some of them "
            f"give; name the criterion, as in criteria.{example}",
            (key,),
        )
    return [
        *(Change(("criteria", name, _RATIO_KEY), row[key], key) for name in ratios),
        *(
            Change(("criteria", name, each), row[key] if each == key else None, key)
            for name in plain
            for each in THRESHOLDS
        ),
    ]


def _coding(value: object, criteria: dict[str, Any]) -> list[Change]:
    """Return the changes for a link's coding. A loss of throughput needs it to be adaptive."""
    if not isinstance(value, bool):
        raise StudyError(f"must be yes or no, not {shown(value)}", (CODING,))
    if not value and all(own.get("type") == "throughput" for own in criteria.values()):
        problem = "is no, and every criterion is on throughput, so none would judge this link"
        raise StudyError(f"{problem}; add another, or leave the link out", (CODING,))
    found = []
    for name, own in criteria.items():
        if own.get("type") == "FCC":
            found.append(Change(("criteria", name, CODING), value, CODING))
            found += [Change(("criteria", name, "modes"), None, CODING)] * (not value)
        elif own.get("type") == "throughput" and not value:
            found.append(Change(("criteria", name), None, CODING))
    return found


def _path_in(key: str, criteria: dict[str, Any]) -> KeyPath:
    """Return a dotted key's path, and refuse one that names a criterion that the study lacks."""
    path = key_path(key)
    if path[0] == "criteria" and len(path) > 1 and path[1] not in criteria:
        problem = f"{shown(path[1])} is not a criterion; {nearest(str(path[1]), list(criteria))}"
        raise StudyError(problem, (key,))
    return path


def holds(keys: Any, path: KeyPath) -> bool:
    """Whether the key at `path` is given."""
    for part in path:
        if isinstance(keys, Keys) and part not in keys.model_fields_set:
            return False
        if (keys := _keys_of(keys).get(str(part))) is None:
            return False
    return True


def _keys_of(table: object) -> dict[str, Any]:
    """Return a table's keys, whether it is built or not, and none for anything else."""
    return dict(table) if isinstance(table, Mapping | Keys) else {}
