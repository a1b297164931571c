"""A JSON Schema of study files, for editors. It cannot express rules that join several keys."""

from typing import Any

from pydantic.json_schema import models_json_schema

from mcsim.analyses.study import Study
from mcsim.base.described import KEYS_HEADING
from mcsim.study.kinds import STUDIES
from mcsim.study.links.columns import TEMPLATES
from mcsim.study.links.study import LinksStudy

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_SWEEP = {
    "type": "object",
    "description": "Dotted keys, each with a list of values or a range; also together and file.",
}


def schema() -> dict[str, Any]:
    """Return a draft-07 JSON Schema that accepts every kind of study."""
    studies: tuple[type[Study], ...] = (*STUDIES, LinksStudy)
    _, found = models_json_schema([(study, "validation") for study in studies])
    tables = _plain(found["$defs"])
    for table in tables.values():
        # Each key has its own description, so the docstring's list of them would say it twice.
        if "description" in table:
            table["description"] = (
                ("\n\n" + table["description"]).partition(KEYS_HEADING)[0].strip()
            )
    templates, whole = (tables[name]["properties"] for name in ("LinksStudy", "SharingStudy"))
    for key in TEMPLATES:
        templates[key] = _partial(whole[key], tables) | {
            "description": templates[key]["description"]
        }
    for study in studies:
        own = tables[study.__name__]
        own["properties"]["sweep"] = _SWEEP
        if study.model_fields["kind"].default != "sharing":
            own["required"] = [*own.get("required", ()), "kind"]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "mcsim study",
        "anyOf": [{"$ref": f"#/$defs/{study.__name__}"} for study in studies],
        "$defs": tables,
    }


def _partial(node: Any, tables: dict[str, Any]) -> Any:
    """Return the schema of a template, which requires no key, and add its parts to `tables`."""
    if isinstance(node, list):
        return [_partial(each, tables) for each in node]
    if not isinstance(node, dict):
        return node
    own = {key: _partial(value, tables) for key, value in node.items() if key != "required"}
    if "properties" in tables.get(name := node.get("$ref", "").rpartition("/")[2], ()):
        own["$ref"] += "Template"
        if f"{name}Template" not in tables:
            tables[f"{name}Template"] = {}  # a table may hold one of its own kind
            tables[f"{name}Template"] = _partial(tables[name], tables)
    return own


def _plain(node: Any) -> Any:
    """Return a schema with bounds such as `ge` renamed to JSON Schema's, such as `minimum`.

    pydantic leaves its own names in place where a validator comes before the bound.
    """
    if isinstance(node, list):
        return list(map(_plain, node))
    if isinstance(node, dict):
        return {_BOUNDS.get(key, key): _plain(value) for key, value in node.items()}
    return node
