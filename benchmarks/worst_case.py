"""Compare the search for the worst case with a dense grid, on studies with several peaks.

Run `python -m benchmarks.worst_case [CASE ...]` from the project's root. It exits with 1 if a grid
finds a margin that is below the search's by more than the precision of a margin.
"""

import sys
import time
import warnings
from itertools import product

import numpy as np

import mcsim
from mcsim.engine.workers import Workers
from mcsim.study.site_runs.judging import judge_places
from mcsim.study.site_runs.worst_dataset import ranking_db
from mcsim.study.sites.study import search_terrain
from tests.support import STUDIES

PRECISION_DB = 0.2
SHELLS = [
    {"altitude_km": 550, "inclination_deg": inclination, "planes": 24, "per_plane": 20}
    for inclination in (33, 43, 53)
]
COMMON = {
    "interferers.leo.shells": SHELLS,
    "worst_case.region": {"south_deg": 34, "north_deg": 66, "west_deg": 0, "east_deg": 10},
    "worst_case.step_deg": 10,
    "worst_case.peaks": 3,
    "run.precision_db": PRECISION_DB,
}
# Each case's changes, and its dense grid's step in latitude, longitudes and GSO longitudes.
CASES = {
    "shells": ({}, 0.4, [0, 3, 10], [13]),
    "rain": (
        {
            "worst_case.gso_west_deg": None,
            "worst_case.gso_east_deg": None,
            "victim.satellite": {"longitude_deg": -20},
            "victim.clear_sky_cn_db": 12,
            "fade": {"model": "P.618", "polarisation": "circular"},
            "criteria": {"added": {"type": "added-unavailability", "cn_db": 9, "percent": 0.005}},
        },
        0.4,
        [0, 4, 10],
        [-20],
    ),
}


def compare(name):
    """Print each criterion's least margin by both ways, and return whether the search held."""
    changes, step, longitudes, satellites = CASES[name]
    study = mcsim.load_study(STUDIES / "worst-case.toml", COMMON | changes)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=mcsim.StudyWarning):
        result = mcsim.run(study)
    seconds, space = time.perf_counter() - start, search_terrain(study).space
    print(f"{name}: {result.places_judged:,} places in {seconds:.0f} s", flush=True)
    points = product(np.arange(34, 66.001, step).tolist(), longitudes, satellites)
    places = sorted({place for point in points if (place := space.nearest(*point))})
    moves = study.victim.satellite is None
    found = judge_places(study, places, Workers(), moves_satellite=moves).result
    margins = ranking_db(found.sel(criterion=result.criterion.values))
    print(f"  The grid has {len(places):,} places.")
    for index, criterion in enumerate(result.criterion.values):
        own, least = result.isel(criterion=index), np.nanargmin(margins[:, index])
        print(
            f"  {criterion}: search {own.search_margin_db:+.2f} dB at "
            f"{own.worst_latitude_deg:.2f} N, and {own.margin_db[-1]:+.2f} dB afresh; "
            f"grid {margins[least, index]:+.2f} dB at {places[least].latitude:.2f} N",
            flush=True,
        )
    return (result.search_margin_db <= np.nanmin(margins, axis=0) + PRECISION_DB).all()


if __name__ == "__main__":
    held = [compare(name) for name in sys.argv[1:] or CASES]
    sys.exit(not all(held))
