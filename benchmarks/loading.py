"""The time to load a study with 30,000 element sets, in each form, or with 10,000 stations.

Run `python -m benchmarks.loading` from the project's root. It fails if a load takes 3 s or more.
"""

import csv
import io
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_omm, export_tle

from tests.orbits.writers import as_kvn, as_nested_json, as_xml
from tests.support import STUDIES

SETS, STATIONS, MOST_S = 30_000, 10_000, 3
# Each load has a new process, as a command does. The study is first loaded without the file, so
# that the time leaves out the import of mcsim.
TIMER = """
import json, sys, time, mcsim
study, key, path, others = sys.argv[1:]
mcsim.load_study(study)
start = time.perf_counter()
changes = {f"interferers.leo.{key}": path} | json.loads(others)
leo = mcsim.load_study(study, changes).interferers["leo"]
print(time.perf_counter() - start, len(leo.elements.sets if key == "elements" else leo.stations))
"""


def satellites(per_plane=100):
    """A Walker shell whose satellites each have an epoch of their own, within one day."""
    chance = random.Random(1)
    for index in range(SETS):
        plane, slot = divmod(index, per_plane)
        age, motion = chance.random(), 15.06 * math.tau / 1440
        anomaly = (math.tau * slot / per_plane - motion * 1440 * age) % math.tau
        node = math.tau * plane * per_plane / SETS
        record = Satrec()
        record.sgp4init(
            WGS72,
            "i",
            80_000 + index,
            27_760 - age,
            1e-4,
            0,
            0,
            1e-4,
            1.5,
            0.93,
            anomaly,
            motion,
            node,
        )
        record.classification, record.intldesg = "U", "25001A"
        yield record


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def element_files():
    made = list(satellites())
    pairs = [export_tle(each) for each in made]
    records = [export_omm(each, f"SAT {index}") for index, each in enumerate(made)]
    yield "TLE", "\n".join(f"SAT {k}\n{one}\n{two}" for k, (one, two) in enumerate(pairs))
    lines = (line for pair in pairs for line in pair)
    yield "TLE, unnamed and all number 99999", "\n".join(f"{x[:2]}99999{x[7:68]}" for x in lines)
    yield "KVN", as_kvn(records)
    yield "KVN with units", as_kvn(records, with_units=True)
    yield "XML", as_xml(records)
    yield "CSV", as_csv(records)
    yield "JSON", json.dumps(records)
    yield "nested JSON", as_nested_json(records)


def station_files():
    chance = random.Random(1)
    places = [(chance.uniform(0, 60), chance.uniform(0, 170)) for _ in range(STATIONS)]
    yield "decimal degrees", as_csv([{"latitude_deg": y, "longitude_deg": -x} for y, x in places])

    def parts(angle):
        return int(angle), int(angle * 60 % 60), int(angle * 3600 % 60)

    rows = [
        {
            "Latitude": "{}°{}'{}\" N".format(*parts(y)),
            "Longitude": "{}°{}'{}\" W".format(*parts(x)),
        }
        for y, x in places
    ]
    yield "degrees, minutes and seconds", as_csv(rows)
    names = [f"{axis}_{part}" for axis in ("lat", "long") for part in ("deg", "min", "sec")]
    rows = [dict(zip(names, parts(y) + parts(x), strict=True)) for y, x in places]
    yield "the ITU's columns", as_csv([row | {"lat_ns": "N", "long_ew": "W"} for row in rows])
    points = [{"type": "Point", "coordinates": [-x, y]} for y, x in places]
    features = [{"type": "Feature", "properties": {}, "geometry": each} for each in points]
    yield "GeoJSON", json.dumps({"type": "FeatureCollection", "features": features})
    marks = (
        f"<Placemark><Point><coordinates>{-x},{y}</coordinates></Point></Placemark>"
        for y, x in places
    )
    yield "KML", f"<kml><Document>{''.join(marks)}</Document></kml>"


def load_s(key, path, count, others):
    """The median of three loads."""
    words = [sys.executable, "-c", TIMER, STUDIES / "elements.toml", key, path, json.dumps(others)]
    runs = sorted(tuple(map(float, subprocess.check_output(words).split())) for _ in range(3))
    if runs[1][1] != count:
        sys.exit(f"{runs[1][1]:,.0f} of {count:,} were read")
    return runs[1][0]


def main():
    antenna = {"interferers.leo.antenna": {"pattern": "isotropic"}}
    jobs = [
        ("elements", SETS, element_files(), {}),
        ("stations", STATIONS, station_files(), antenna),
    ]
    slowest = 0
    with tempfile.TemporaryDirectory() as folder:
        for key, count, files, others in jobs:
            for form, text in files:
                path = (
                    Path(folder) / f"file.{form.lower() if form in ('GeoJSON', 'KML') else 'txt'}"
                )
                path.write_text(text, encoding="utf-8")
                seconds = load_s(key, path, count, others)
                print(
                    f"{count:,} {key}, {form}: {seconds:.2f} s, {len(text) / 1e6:.1f} MB",
                    flush=True,
                )
                slowest = max(slowest, seconds)
    if slowest >= MOST_S:
        sys.exit(f"The slowest load took {MOST_S} s or more.")


if __name__ == "__main__":
    main()
