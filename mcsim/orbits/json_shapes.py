"""The shapes, other than plain objects, in which programs write element sets as JSON."""

from typing import Any

from mcsim.base.errors import StudyError
from mcsim.orbits.omm_fields import TLE_FIELDS


def quantity_of(value: Any) -> str | None:
    """Return the text of a value that comes with its unit, as {"value": 53, "units": "deg"}."""
    if not isinstance(value, dict):
        return None
    parts = {key.strip("@#$_").lower(): each for key, each in value.items()}
    number = next((parts[key] for key in ("value", "text", "") if key in parts), None)
    unit = parts.get("units") or parts.get("unit")
    return None if number is None else f"{number} [{unit}]" if unit else str(number)


def rows_of_columns(table: dict[str, Any], motions: Any) -> list[dict[str, Any]]:
    """Return the rows of a table that is stored by columns, as pandas writes it by default."""
    columns = {
        key: dict(enumerate(each)) if isinstance(each, list) else each
        for key, each in table.items()
    }
    if any(isinstance(each, dict) and len(each) != len(motions) for each in columns.values()):
        raise StudyError("has columns of different lengths; give each set as an object of its own")
    return [
        {key: each.get(row) if isinstance(each, dict) else each for key, each in columns.items()}
        for row in (motions if isinstance(motions, dict) else range(len(motions)))
    ]


def rows_under_header(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the rows of a table with `columns` and `data`, as pandas splits it; or else none."""
    header, rows = table.get("columns"), table.get("data")
    if not isinstance(header, list) or not isinstance(rows, list):
        return []
    if not all(isinstance(each, list) for each in rows):
        return []
    if len({*map(str, header)}) < len(header) or any(len(each) != len(header) for each in rows):
        raise StudyError("has rows that do not fit its columns; give each set as an object")
    return [dict(zip(map(str, header), each, strict=True)) for each in rows]


def two_lines(value: Any) -> dict[str, str]:
    """Return the fields of one TLE that is given as a text or a list of lines; or else none."""
    lines = value.strip().splitlines() if isinstance(value, str) else value
    if not isinstance(lines, list) or len(lines) not in (2, 3):
        return {}
    pair = [str(each).strip() for each in lines[-2:]]
    is_tle = [each[:2] for each in pair] == ["1 ", "2 "]
    return dict(zip(TLE_FIELDS, pair, strict=True)) if is_tle else {}
