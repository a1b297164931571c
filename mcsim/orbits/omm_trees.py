"""Find the records of an OMM in JSON or XML, however deeply a publisher has wrapped them.

A record is an object that holds mean elements. It also takes the fields of the objects around it
that hold no record, which is where the standard puts a message's metadata and TLE parameters.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from mcsim.base.errors import StudyError
from mcsim.base.phrases import counted
from mcsim.files.documents import DEEPEST, TOO_DEEP, parse_json, parse_xml
from mcsim.files.notes import Notes
from mcsim.orbits.json_shapes import quantity_of, rows_of_columns, rows_under_header, two_lines
from mcsim.orbits.omm_fields import (
    MAY_MATTER,
    USED,
    Record,
    agreed,
    field_name,
    may_repeat,
)

_Fields = dict[str, str]
_NESTED = (dict, list)
_MEAN_ELEMENTS = frozenset(["MEAN_MOTION", "MEAN_ANOMALY", "RA_OF_ASC_NODE"])
_NAMES_ELEMENTS = re.compile(r'[<:"]mean.?anomaly\b', re.IGNORECASE)
_NEXT_JSON = re.compile(r"(?<=[}\]])(?=[ \t]*\n\s*[{\[])|(?<=\}\])(?=\[\s*\{)")
_XML_COMMENT = re.compile(r"<!--(.*?)(?:-->|\Z)", re.DOTALL)
_HIDDEN_SET = re.compile(r"<(\w+:)?mean.?anomaly\b", re.IGNORECASE)
_XML_DECLARATION = re.compile(r"<\?xml\s[^<>]*>")


def json_records(text: str, notes: Notes) -> Iterator[Record]:
    """Yield the records of a JSON text, or of several that each start on a new line."""
    try:
        root = parse_json(text, may_repeat)
    except StudyError as error:
        if "Extra data" not in error.problem:
            raise
        root = parse_json(f"[{_NEXT_JSON.sub(',', text)}]", may_repeat)
    search = _Search(text)
    search.in_json(root, 0)
    return search.finish("record", notes)


def xml_records(text: str, notes: Notes) -> Iterator[Record]:
    """Yield the records of an XML text, or of several that were joined end to end."""
    is_joined = text.count("<?xml ") > 1
    root = parse_xml(f"<all>{_XML_DECLARATION.sub('', text)}</all>" if is_joined else text)
    if any(map(_HIDDEN_SET.search, _XML_COMMENT.findall(text))):
        notes.warn("elements stand in a comment, and are left out; remove its marks to count them")
    search = _Search(text)
    search.in_xml(root)
    return search.finish("segment", notes)


class _Search:
    """Gathers a document's records. A search of one part returns the fields that no record took."""

    def __init__(self, text: str) -> None:
        self._text = text
        # A document without mean elements may hold the lines of TLEs instead.
        self._marks = (
            _MEAN_ELEMENTS if _NAMES_ELEMENTS.search(text) else {"TLE_LINE1", "MEAN_MOTION"}
        )
        self._records: list[_Fields] = []
        self._empty = 0

    def in_json(self, node: Any, depth: int) -> _Fields:
        if depth > DEEPEST:
            raise StudyError(TOO_DEEP)
        before = len(self._records)
        if isinstance(node, list):
            parts = [self.in_json(each, depth + 1) for each in node if isinstance(each, _NESTED)]
            return self._of_list(parts, len(node), before)
        if not isinstance(node, dict):
            return {}
        own: _Fields = {}
        parts = []
        if rows := rows_under_header(node):
            return self.in_json(rows, depth + 1)
        for key, value in node.items():
            name = field_name(key)
            if name in ("tle", "TLE") and (lines := two_lines(value)):
                own |= lines
            elif not isinstance(value, _NESTED):
                text = "" if value is None else str(value).strip()
                own[name] = agreed(name, own[name], text) if name in own else text
            elif name in USED and (quantity := quantity_of(value)) is not None:
                own[name] = agreed(name, own.get(name, ""), quantity)
            elif name == "MEAN_MOTION" and (rows := rows_of_columns(node, value)):
                return self.in_json(rows, depth + 1)
            else:
                parts.append(self.in_json(value, depth + 1))
        return self._of_object(own, parts, before)

    def in_xml(self, node: Element) -> _Fields:
        own: _Fields = {}
        before, parts = len(self._records), []
        for child in node:
            if len(child):
                parts.append(self.in_xml(child))
                continue
            text, name = (child.text or "").strip(), field_name(child.tag)
            if name == "USER_DEFINED":
                name = field_name(child.get("parameter", name))
            elif text and (unit := child.get("units")):
                text = f"{text} [{unit}]"
            if name in self._marks and name in own:
                raise StudyError(f"has {name} twice in one element; give each set its own segment")
            own[name] = agreed(name, own[name], text) if name in own else text
        if node.keys() and not self._marks.isdisjoint(map(field_name, node.keys())):
            own |= {field_name(key): value for key, value in node.items()}
        return self._of_object(own, parts, before)

    def _of_list(self, parts: list[_Fields], length: int, before: int) -> _Fields:
        """Count a list's entries that hold no record while others do."""
        if len(self._records) == before:
            return parts[0] if len(parts) == 1 else {}
        self._empty += length - len(parts) + sum(map(bool, parts))
        return {}

    def _of_object(self, own: _Fields, parts: list[_Fields], before: int) -> _Fields:
        """Record an object that holds elements, and hand its other fields to the records in it."""
        is_record = not self._marks.isdisjoint(own)
        if not is_record and not any(parts) and (not own or not parts):  # nothing to hand on
            return own
        inner = self._records[before:]
        for each in parts:
            if each and inner and _is_another(each, inner):
                self._empty += 1
            elif each:
                own = each | own
        # Beside a record, a few of its elements are only a summary of it.
        if is_record and (not inner or own.keys() >= _MEAN_ELEMENTS):
            self._records.append(own)
        elif not inner:
            return own
        elif len(inner) == 1 and own.keys().isdisjoint(inner[0]):
            inner[0].update(own)
        else:
            shared = [
                key for key in own if len(inner) == 1 or key in USED or MAY_MATTER.search(key)
            ]
            for each in inner:
                for key in shared:
                    if not each.get(key):
                        each[key] = own[key]
        return {}

    def finish(self, noun: str, notes: Notes) -> Iterator[Record]:
        if self._empty and self._records:
            notes.warn(
                f"no elements are found in {counted(self._empty, 'item')} beside the element sets; "
                "any satellite there is left out"
            )
        for index, fields in enumerate(self._records):
            where = f"{noun} {index + 1}"
            yield Record(where, fields, partial(self._place_of, index, where))

    def _place_of(self, index: int, where: str, key: str) -> str:
        """Return a record's place, with the line of a field if the text shows it beyond doubt."""
        for name in (key, "MEAN_MOTION"):
            pattern = rf'(?:<|<\w+:|"){name.replace("_", "[ _]?")}(?:"\s*:|[\s/>])'
            starts = [each.start() for each in re.finditer(pattern, self._text, re.IGNORECASE)]
            if len(starts) == len(self._records):
                return f"line {self._text.count(chr(10), 0, starts[index]) + 1}, {where}"
        return where


def _is_another(part: _Fields, records: list[_Fields]) -> bool:
    """Whether a part that has no elements is a satellite beside `records`, and not their header."""
    return any(
        key in part and (len(records) > 1 or records[0].get(key, part[key]) != part[key])
        for key in ("OBJECT_NAME", "NORAD_CAT_ID")
    )
