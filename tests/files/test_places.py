"""Places, in every form that a list of stations or devices comes in."""

import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.base.errors import in_file
from mcsim.files.notes import Notes
from mcsim.files.places import read_places
from tests.files.support import remarks

PRIME, DOUBLE = "\N{PRIME}", "\N{DOUBLE PRIME}"
WORDS = {"N": "North", "S": "South", "E": "East", "W": "West"}


def places(path):
    with in_file(path):
        return [tuple(row.values()) for row in read_places(path, Notes(path)).values()]


def read(folder, content):
    (folder / "p").write_bytes(content if isinstance(content, bytes) else content.encode())
    return remarks(lambda: places(folder / "p"))


def quoted(cells):
    return ['"' + str(cell).replace('"', '""') + '"' for cell in cells]


# Each takes degrees, minutes, seconds, the hemisphere's letter and the signed decimal.
ONE_CELL = [
    lambda d, m, s, h, x: repr(x),
    lambda d, m, s, h, x: f"{abs(x):.12f}° {h}",
    lambda d, m, s, h, x: f"{h} {abs(x):.12f}",
    lambda d, m, s, h, x: f"{d}°{m}'{s}\" {h}",
    lambda d, m, s, h, x: f"{d}\N{MASCULINE ORDINAL INDICATOR} {m}{PRIME} {s}{DOUBLE}{h.lower()}",
    lambda d, m, s, h, x: f"{'-' * (h in 'SW')}{d}:{m:02}:{s:02}",
    lambda d, m, s, h, x: f"{d}-{m:02}-{s:02}.0 {h}",
    lambda d, m, s, h, x: f"{d}d{m}m{s}s {WORDS[h]}",
    lambda d, m, s, h, x: f"{d} deg {m} min {s} sec {h}",
    lambda d, m, s, h, x: f"{h}{d} {m + s / 60:.12f}",
    lambda d, m, s, h, x: f"{d:03}{h}{m:02}{s:02}",
    lambda d, m, s, h, x: f"{d:02}{m:02}{s:02}{h}",
]
# Each takes the axis's name and its two letters, and gives headings and a maker of cells.
COLUMNS = [
    lambda a, ns: ([f"{a}_deg", f"{a}_{ns}", f"{a}_min", f"{a}_sec"], "d h m s"),
    lambda a, ns: ([f"{a}_degrees", f"{a}_minutes", f"{a}_seconds", f"{a}_direction"], "d m s h"),
    lambda a, ns: ([f"{a.title()}D", f"{a.title()}M", f"{a.title()}S", "/".join(ns)], "d m s h"),
    lambda a, ns: ([f"{a} (°)", "Min", "Sec", "Hemisphere"], "d m s h"),
    lambda a, ns: ([a.upper(), ""], "size h"),
    lambda a, ns: ([f"Site {a} (decimal degrees)"], "x"),
    lambda a, ns: ([f"{a} (°{ns[0].upper()})"], "x"),
    lambda a, ns: ([f"{a} (deg, {WORDS[ns[1].upper()]} positive)"], "minus"),
    lambda a, ns: ([f"{a} (+{ns[0].upper()}/-{ns[1].upper()})"], "x"),
    lambda a, ns: ([f"{a} ({WORDS[ns[1].upper()]} negative)"], "x"),
    lambda a, ns: ([a], "any"),
]


@settings(max_examples=300)
@given(st.data(), st.sampled_from(",;\t|"), st.booleans())
def test_a_random_mixture_of_forms_reads_back(tmp_path_factory, data, mark, is_longitude_first):
    count = data.draw(st.integers(1, 4))
    blocks, expected = [], []
    for names, letters, most in ((["lat", "latitude"], "ns", 90), (["lon", "long"], "ew", 180)):
        name = data.draw(st.sampled_from(names))
        headings, parts = data.draw(st.sampled_from(COLUMNS))(name, letters)
        rows, values = [headings], []
        for _ in range(count):
            d, rest = divmod(data.draw(st.integers(0, most * 3600 - 1)), 3600)
            (m, s), h = divmod(rest, 60), data.draw(st.sampled_from(letters.upper()))
            x = (d + m / 60 + s / 3600) * (-1 if h in "SW" else 1)
            cell = data.draw(st.sampled_from(ONE_CELL))(d, m, s, h, x)
            own = {"d": d, "m": m, "s": s, "h": h, "x": x, "size": abs(x), "minus": -x, "any": cell}
            rows.append([own[part] for part in parts.split()])
            values.append(x)
        blocks.append(rows)
        expected.append(values)
    first, second = blocks[::-1] if is_longitude_first else blocks
    lines = [mark.join(quoted(["name", *a, *b])) for a, b in zip(first, second, strict=True)]
    found, _, _ = read(tmp_path_factory.getbasetemp(), "\n".join(lines))
    np.testing.assert_allclose(found, np.transpose(expected), rtol=0, atol=1e-9)


POINT = {"type": "Point", "coordinates": [-6.5, 42.25, 800]}
KML = (
    '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark>'
    '<ExtendedData><Data name="devices"><value>7</value></Data></ExtendedData>'
    "<Point><coordinates>\n -6.5,42.25,0 </coordinates></Point></Placemark>"
    "{}</Folder></Document></kml>"
)


@pytest.mark.parametrize(
    "text",
    [
        "Site,Latitude,,,,Longitude,,,\n,Deg,Min,Sec,N/S,Deg,Min,Sec,E/W\nElm,42,15,0,N,6,30,0,W",
        "Site,Latitude,Longitude\n,°N,°W\nElm,42.25,6.5",
        "lat (degrees_north),lon (degrees_west)\n42.25,6.5",
        "lat,long_w\n42.25,6.5",
        "lat,lon,E/W\n42.25,-6.5,W",
        "LAT_DD;LONG_DD\n42,25;-6,5",
        "Latitude (DMS),Longitude (DMS),Latitude (decimal),Longitude (decimal)\n,,42.25,-6.5",
        "lat (DDMMSS),lon (DDDMMSS)\n421500,-63000",
        "lat,lon\n4215N,00630W",
        "X,Y,name\n-6.5,42.25,Elm",
        "name,geometry\nElm,POINT (-6.5 42.25)",
        "name,Coordinates\nElm,\"6°30'W, 42°15'N\"",
        'name,Lat/Lon\nElm,"42.25, -6.5"',
        "name   lat    lon\nOld Elm   42.25  -6.5",
        json.dumps(POINT),
        json.dumps({"type": "MultiPoint", "coordinates": [[-6.5, 42.25]]}),
        KML.format("").replace("devices", "name"),
    ],
)
def test_one_place_in_many_forms(tmp_path, text):
    found, _, warned = read(tmp_path, text)
    assert (found, warned) == ([(42.25, -6.5)], "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon,gso_lon_deg\n42.25,-6.5,10", 'the column "gso_lon_deg" is not used'),
        ("lat,lon,eirp_dbw,active\n42.25,-6.5,50,no", '"eirp_dbw" and "active" are not used'),
        (
            "name,lat,lon\nTotal Elm depot,42.25,-6.5\nTotal,42.25,-6.5",
            "line 3 is taken for a total",
        ),
        ("name,lat,lon\nElm,42.25,-6.5\n//Oak,1,2", "line 3 is a whole row behind"),
        ("Longitudes are positive west\nlat,lon\n42.25,-6.5", "above the header is not used"),
        (KML.format("<Placemark><LineString/></Placemark>"), "shapes of placemark 2 are left out"),
    ],
)
def test_what_may_bear_on_the_places_is_named(tmp_path, text, words):
    found, _, warned = read(tmp_path, text)
    assert found == [(42.25, -6.5)]
    assert words in warned


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n6.5 W,42 N", "line 2: latitude_deg is marked W.*swapped"),
        ("lat,lon\n42,-6.5 W", "minus sign and is also marked W"),
        ("lat,lon (°W)\n42,-6.5", "minus sign and is also marked W"),
        ("lat,lon,E/W\n42,6.5,", "hemisphere of longitude_deg is empty"),
        ("lat,lon\n42 75 00 N,6", "over 60"),
        ("lat,lat_min,lon\n42.5,15,6", "decimals before its last part"),
        ("lat (rad),lon (rad)\n0.7,0.1", "radians"),
        ("lat (DD.MMSS),lon\n42.1500,6", "could be decimal degrees or not"),
        ("lat,,,lon,,\n42,15,0,6,30,0", "numbers with no heading"),
        ("tx_lat,tx_lon,rx_lat,rx_lon\n1,2,3,4", "two columns for latitude_deg"),
        ("lat,satellite longitude\n1,2", "no header row"),
        ('coordinates\n"42.25, -6.5"', "does not show which is the latitude"),
        ("name,lat,lon\nElm,1,2\nOak,,", "line 3: latitude_deg is empty"),
        (json.dumps(POINT | {"crs": {"properties": {"name": "EPSG:3857"}}}), "WGS 84"),
        (json.dumps(POINT | {"coordinates": [42, 120]}), "the longitude first"),
        ('[{"lat": 1, "lon": 2}]', "not GeoJSON"),
        ("[" * 10**6, "nests"),
        ("<kml>" + "<a>" * 10**6, "nests"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
    ],
    ids=lambda value: value[:30],
)
def test_a_place_that_could_be_misread_is_refused(tmp_path, text, words):
    with pytest.raises(mcsim.StudyError, match=words):
        read(tmp_path, text)


def test_devices_come_from_a_tables_column_or_a_points_property(tmp_path):
    feature = {"type": "Feature", "geometry": POINT, "properties": {"Devices": 7}}
    (tmp_path / "d.geojson").write_text(json.dumps(feature))
    (tmp_path / "d.csv").write_text("Lat,Long,Devices\n42 15 N,6 30 W,7\nTotal,,7")
    with zipfile.ZipFile(tmp_path / "d.kmz", "w") as packed:
        packed.writestr("doc.kml", KML.format(""))
    clean = mcsim.TableDeployment(latitude_deg=[42.25], longitude_deg=[-6.5], devices=[7])
    for name in ("d.geojson", "d.csv", "d.kmz"):
        assert mcsim.TableDeployment(file=tmp_path / name) == clean


FEATURES = json.dumps({"features": [{"type": "Feature", "geometry": POINT, "properties": {}}]})


@settings(max_examples=600)
@given(
    st.sampled_from(
        [FEATURES, KML, "lat,lat_min,N/S,lon\n4,5,N,6°30' W\n", "Lat/Lon\n4 N 6 W", "PK"]
    ),
    st.floats(0, 1),
    st.integers(0, 12),
    st.text("0123456789.,-NSEWe°'\"[]{}<>: \n#").map(str.encode) | st.binary(),
)
def test_any_damage_gives_places_or_one_clear_line(tmp_path_factory, clean, place, cut, junk):
    start = int(place * len(clean))
    content = clean[:start].encode() + junk + clean[start + cut :].encode()
    try:
        outcome = np.shape(read(tmp_path_factory.getbasetemp(), content)[0])[1] == 2
    except mcsim.StudyError as error:
        outcome = "\n" not in str(error) and bool(error.file)
    assert outcome
