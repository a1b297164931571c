"""Parse users' JSON and XML, refusing what could exhaust the machine."""

import json
from typing import Any
from xml.etree import ElementTree

from mcsim.base.errors import StudyError

_DEEPEST = 100
_CHARACTERS_AT_ONCE = 2**16
_TOO_DEEP = f"nests more than {_DEEPEST} levels deep; check that it is the right file"


def parse_json(text: str) -> Any:
    """Return the value of a JSON text. Raises `StudyError` if it is invalid or nests too deeply."""
    try:
        return json.loads(text)
    except RecursionError:
        raise StudyError(_TOO_DEEP) from None
    except ValueError as error:
        raise StudyError(f"is not valid JSON: {str(error)[:200]}; mend it there") from None


def parse_xml(text: str) -> ElementTree.Element:
    """Return the root of an XML text, with the namespaces taken off its elements' tags.

    Raises `StudyError` if the text is invalid, declares entities or nests too deeply.
    """
    if "<!ENTITY" in text:
        raise StudyError("declares XML entities, which mcsim does not expand; remove them")
    parser: Any = ElementTree.XMLPullParser(("start", "end"))
    text, depth, last = text.lstrip(), 0, ElementTree.Element("")
    try:
        for start in range(0, len(text) + _CHARACTERS_AT_ONCE, _CHARACTERS_AT_ONCE):
            if part := text[start : start + _CHARACTERS_AT_ONCE]:
                parser.feed(part)
            else:
                parser.close()
            for event, last in parser.read_events():
                depth += 1 if event == "start" else -1
                if depth > _DEEPEST:
                    raise StudyError(_TOO_DEEP)
                last.tag = last.tag.rpartition("}")[2]
    except (ElementTree.ParseError, UnicodeError) as error:
        raise StudyError(f"is not valid XML: {error}; mend it there") from None
    return last
