"""Read the points of a GeoJSON, KML or KMZ file."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.cells import Numbers
from mcsim.files.coordinates import LATITUDE, LONGITUDE
from mcsim.files.documents import parse_json, parse_xml
from mcsim.files.headings import Headings, find_columns, is_label
from mcsim.files.notes import Notes
from mcsim.files.open_table import note_range, note_unused
from mcsim.files.place_headings import find_places
from mcsim.files.text import open_text, read_text, reading
from mcsim.files.workbook import is_workbook

_LARGEST_KML_MB = 64
# WGS 84, and the frames that lie within a few metres of it.
_DEGREES = re.compile(r"(?i).*(CRS84h?|\b(4326|4979|4258|4269|4283))")
_KML_SHAPES = ("LineString", "Polygon", "LinearRing", "Model", "Track")


class _Feature(NamedTuple):
    """`points` holds a longitude, a latitude and perhaps a height for each point."""

    where: str
    points: list[Any]
    has_other_shapes: bool
    properties: Mapping[str, Any]


def read_map_points(
    path: Path, notes: Notes, others: Headings
) -> dict[str, dict[str, float]] | None:
    """Return the places of a GeoJSON, KML or KMZ file as `read_places` does, or None for a table.

    The numbers that `others` names come from each feature's properties. Lines and areas are left
    out with a warning.
    """
    with reading(path):
        if not (text := _document(path)):
            return None
        is_kml = text.startswith("<")
        features = list(_placemarks(parse_xml(text), notes) if is_kml else _features(text))
        rows, used = _rows(features, others)
        if not rows:
            raise StudyError("holds no points; give each place as a Point")
    notes.say(f"{counted(len(rows), 'point')} of {'KML' if is_kml else 'GeoJSON'}")
    if left := [each.where for each in features if each.has_other_shapes or not each.points]:
        notes.warn(f"only points are read, so the other shapes of {listed(left)} are left out")
    if any(len(point) > 2 and point[2] for each in features for point in each.points):
        notes.say("heights are not used: every place is at sea level")
    names = {name for each in features for name in each.properties} - used
    copies = _coordinate_names(sorted(names))
    if apart := [each.where for each in features if _contradicts(each, copies)]:
        notes.warn(
            f"the coordinates among the properties of {listed(apart)} differ from the point, which "
            "is used; check that the point has its longitude first, and its signs"
        )
    note_unused(notes, "property", {shown(n): is_label(n) or n in copies for n in sorted(names)})
    for key in next(iter(rows.values())):
        source = "the properties" if key in others else "the points"
        note_range(notes, key, source, [row[key] for row in rows.values()])
    return rows


def _document(path: Path) -> str:
    """Return the text of a JSON or XML file, or of the KML in a KMZ. Return "" for any other."""
    if path.is_file() and zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as packed:
                inside = [each for each in packed.infolist() if each.filename.endswith(".kml")]
                if len(inside) > 1 or any(e.file_size > _LARGEST_KML_MB * 2**20 for e in inside):
                    raise StudyError(f"must hold one KML file, of at most {_LARGEST_KML_MB} MB")
                return packed.read(inside[0]).decode("utf-8-sig").strip() if inside else ""
        except StudyError:
            raise
        except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError):
            raise StudyError("is a damaged archive; save it again, as KML or CSV") from None
    with path.open("rb") as file:
        if is_workbook(path) or file.read(2) == b"PK":  # a faulty workbook gets its own message
            return ""
    with open_text(path, 2048) as text:
        is_document = re.match(r'\s*(<[?!\w]|\{\s*["}]|\[\s*[{\[])', text.read(1000))
    return read_text(path).strip() if is_document else ""


def _features(text: str) -> Iterator[_Feature]:
    root = parse_json(text)
    if isinstance(root, dict) and (crs := root.get("crs")):
        own = crs.get("properties") if isinstance(crs, dict) else None
        name = str(own.get("name", own.get("code")) if isinstance(own, dict) else crs)
        if not _DEGREES.fullmatch(name[:200]):
            raise StudyError(f"is in the frame {shown(name)}; export it in WGS 84 (EPSG:4326)")
    items = root.get("features", [root]) if isinstance(root, dict) else root
    for number, item in enumerate(items if isinstance(items, list) else [None], start=1):
        if not isinstance(item, dict) or "type" not in item:
            raise StudyError("is JSON but not GeoJSON; give a FeatureCollection of points, or CSV")
        shape = item.get("geometry") if item["type"] == "Feature" else item
        inner = shape.get("geometries") if isinstance(shape, dict) else None
        points, has_others = [], False
        for each in inner if isinstance(inner, list) else [shape]:
            given = each if isinstance(each, dict) else {}
            if given.get("type") == "Point":
                points.append(given.get("coordinates"))
            elif given.get("type") == "MultiPoint" and isinstance(given.get("coordinates"), list):
                points += given["coordinates"]
            else:
                has_others = True
        properties = own if isinstance(own := item.get("properties"), dict) else {}
        yield _Feature(f"feature {number}", points, has_others, properties)


def _placemarks(root: Element, notes: Notes) -> Iterator[_Feature]:
    if root.find(".//NetworkLink") is not None:
        notes.warn("the links to other files are not followed")
    if any((each.text or "").strip() in ("0", "false") for each in root.iter("visibility")):
        notes.warn("placemarks that are hidden count like the others; delete any that should not")
    for number, mark in enumerate(root.iter("Placemark"), start=1):
        texts = (each.findtext("coordinates", "") for each in mark.iter("Point"))
        points = [list(map(_float, text.strip().split(","))) for text in texts]
        if any(len(point) > 3 for point in points):
            raise StudyError(
                f"placemark {number} has over three numbers in a point; write decimals with a point"
            )
        properties = {each.get("name", ""): each.findtext("value") for each in mark.iter("Data")}
        properties |= {each.get("name", ""): each.text for each in mark.iter("SimpleData")}
        has_others = any(each.tag in _KML_SHAPES for each in mark.iter())
        yield _Feature(f"placemark {number}", points, has_others, properties)


def _float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _rows(
    features: list[_Feature], others: Headings
) -> tuple[dict[str, dict[str, float]], set[str]]:
    """Return the places, and the names of the properties that were used."""
    rows, numbers = {}, Numbers(allow_gaps=False)
    used: set[str] = set()
    for where, points, _, properties in features:
        more, names = {}, list(properties)
        if others and points:
            if len(points) > 1 or (found := find_columns(names, others)) is None:
                raise StudyError(f"{where} must be one point with the property {listed(others)}")
            used.update(names[at] for at in found.values())
            cells = {key: str(properties[names[at]]).strip() for key, at in found.items()}
            more = {key: numbers.read(cell, key, where) for key, cell in cells.items()}
        for index, point in enumerate(points, start=1):
            is_pair = isinstance(point, list) and 2 <= len(point) <= 4
            if not is_pair or not all(type(x) in (int, float) and abs(x) < 1e99 for x in point):
                raise StudyError(f"{where} has no proper point; give its longitude and latitude")
            if abs(point[1]) > 90 or abs(point[0]) > 360:
                raise StudyError(
                    f"{where} is at {point[0]:g}, {point[1]:g}; give degrees, the longitude first"
                )
            name = f"{where}, point {index}" if len(points) > 1 else where
            rows[name] = {LATITUDE: point[1], LONGITUDE: point[0], **more}
    numbers.finish(has_semicolons=False)
    return rows, used


def _coordinate_names(names: list[str]) -> dict[str, str]:
    """Return the key of each property that repeats a coordinate, as a converted table's do."""
    try:
        return {names[at]: key for key, at in (find_places(names) or {}).items()}
    except StudyError:
        return {}


def _contradicts(feature: _Feature, copies: dict[str, str]) -> bool:
    """Whether a point lies over 0.1 degrees from the plain decimals in its properties."""
    if len(feature.points) != 1 or {*copies.values()} != {LATITUDE, LONGITUDE}:
        return False
    point = dict(zip((LONGITUDE, LATITUDE), feature.points[0], strict=False))
    given = {key: _float(str(feature.properties.get(name))) for name, key in copies.items()}
    return any(
        own is not None and abs(own) <= 360 and abs((own - point[key] + 180) % 360 - 180) > 0.1
        for key, own in given.items()
    )
