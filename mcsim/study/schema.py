"""A JSON Schema of study files, for editors. It cannot express rules that join several keys."""

from typing import Any

from pydantic.json_schema import models_json_schema

from mcsim.base.described import KEYS_HEADING
from mcsim.study.kinds import STUDIES

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_SWEEP = {
    "type": "object",
    "description": "Dotted keys, each with a list of values or a range; also together and file.",
}


def schema() -> dict[str, Any]:
    """Return a draft-07 JSON Schema that accepts every kind of study."""
    _, found = models_json_schema([(study, "validation") for study in STUDIES])
    tables = _plain(found["$defs"])
    for table in tables.values():
        # Each key has its own description, so the docstring's list of them would say it twice.
        if "description" in table:
            table["description"] = (
                ("\n\n" + table["description"]).partition(KEYS_HEADING)[0].strip()
            )
    for study in STUDIES:
        own = tables[study.__name__]
        own["properties"]["sweep"] = _SWEEP
        if study.model_fields["kind"].default != "sharing":
            own["required"] = [*own.get("required", ()), "kind"]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "mcsim study",
        "anyOf": [{"$ref": f"#/$defs/{study.__name__}"} for study in STUDIES],
        "$defs": tables,
    }


def _plain(node: Any) -> Any:
    """Return a schema with bounds such as `ge` renamed to JSON Schema's, such as `minimum`.

    pydantic leaves its own names in place where a validator comes before the bound.
    """
    if isinstance(node, list):
        return list(map(_plain, node))
    if isinstance(node, dict):
        return {_BOUNDS.get(key, key): _plain(value) for key, value in node.items()}
    return node
