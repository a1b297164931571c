"""The time to load stations from workbooks. Run `python -m benchmarks.workbooks`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import xlsxwriter

import mcsim

SHELLS = [{"altitude_km": 500, "inclination_deg": 53, "planes": 1, "per_plane": 1}]


def write(path, stations, remarks=0, formatted_rows=0):
    places = np.random.default_rng(1).uniform([-60, -180], [60, 180], (stations, 2))
    with xlsxwriter.Workbook(path) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        sheet.write_row(0, 0, ["name", "lat", "lon", *(f"note {n}" for n in range(remarks))])
        for row, place in enumerate(places, start=1):
            sheet.write_row(row, 0, [f"site {row}", *place, *range(remarks)])
        for row in range(stations + 1, formatted_rows):
            sheet.write_blank(row, 7, None, bold)


def main():
    network = mcsim.Constellation
    for title, options in {
        "10,000 stations": (10_000,),
        "10,000 stations in 20 columns": (10_000, 17),
        "10 stations above a million formatted rows": (10, 0, 2**20),
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder) / "stations.xlsx", *options)
            start = time.perf_counter()
            network(stations=path, shells=SHELLS, pfd_dbw_m2_mhz=0, selection="highest")
            print(f"{title}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
