"""Parse users' JSON and XML, refusing what could exhaust the machine."""

import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

DEEPEST = 100
_CHARACTERS_AT_ONCE = 2**16
TOO_DEEP = f"nests more than {DEEPEST} levels deep; check that it is the right file"


def parse_json(text: str, may_repeat: Callable[[str], bool] = lambda _: False) -> Any:
    """Return the value of a JSON text. Raises `StudyError` if it is invalid or nests too deeply.

    So does an object that gives one key two values, unless both are plain and `may_repeat(key)`.
    """
    try:
        return json.loads(text, object_pairs_hook=partial(_object, may_repeat))
    except StudyError:
        raise
    except RecursionError:
        raise StudyError(TOO_DEEP) from None
    except ValueError as error:
        raise StudyError(f"is not valid JSON: {str(error)[:200]}; mend it there") from None


def _object(may_repeat: Callable[[str], bool], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    for key, value in pairs if len(found) < len(pairs) else ():
        if value is (last := found[key]) or value == last:
            continue
        if isinstance(value, dict | list) or isinstance(last, dict | list):
            raise StudyError(
                f"has the key {shown(key)} twice in one object; keep one, or put them in a list"
            )
        if not may_repeat(key):
            raise StudyError(
                f"has the key {shown(key)} twice in one object, as {shown(value)} and "
                f"{shown(last)}; keep one"
            )
    return found


def parse_xml(text: str) -> ElementTree.Element:
    """Return the root of an XML text, with the namespaces taken off its elements' tags.

    Raises `StudyError` if the text is invalid, declares entities or nests too deeply.
    """
    if "<!ENTITY" in text:
        raise StudyError("declares XML entities, which mcsim does not expand; remove them")
    builder = ElementTree.TreeBuilder()
    holder = builder.start("", {})  # it shows the tree while that grows
    parser, text = ElementTree.XMLParser(target=builder), text.lstrip()
    try:
        for start in range(0, len(text), _CHARACTERS_AT_ONCE):
            parser.feed(text[start : start + _CHARACTERS_AT_ONCE])
            _check_open_branch(holder)
        parser.close()
    except (ElementTree.ParseError, UnicodeError) as error:
        raise StudyError(f"is not valid XML: {error}; mend it there") from None
    parents = [holder]
    for _ in range(DEEPEST):
        parents = [each for parent in parents for each in parent if len(each)]
    if parents:
        raise StudyError(TOO_DEEP)
    if "xmlns" in text:
        bare = cache(lambda tag: tag.rpartition("}")[2])
        for each in holder.iter():
            each.tag = bare(each.tag)
    return holder[0]


def _check_open_branch(element: ElementTree.Element) -> None:
    """Raise `StudyError` if the branch that is being parsed is too deep already."""
    for _ in range(DEEPEST + 1):
        if not len(element):
            return
        element = element[-1]
    raise StudyError(TOO_DEEP)
