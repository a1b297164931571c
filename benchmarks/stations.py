"""How time and memory grow with the number of stations, from 100 to 10,000.

Run `python -m benchmarks.stations` from the project's root. It first times the whole command. Then
it leaves out the fixed cost of starting: each case builds a study and draws a fixed number of
importance-sampled snapshots. There, time is that of the processor, and memory is the peak of what
Python, NumPy and the kernels allocate. Work in proportion to the stations gives ratios near 10.
"""

import tempfile
import time
import tracemalloc
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import mcsim
from benchmarks import command
from mcsim.geometry.focus import Focus, sample
from tests.support import scene_of

COUNTS, SNAPSHOTS, REPEATS = (100, 1000, 10_000), 500, 2
SHELLS = [{"altitude_km": 550, "inclination_deg": 53, "planes": 72, "per_plane": 22, "phasing": 1}]
DISH = {"pattern": "S.1428", "diameter_m": 0.6}
SPOT = {"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2}
# The half-width of a box of stations round the victim, in degrees.
AREAS = {"city": 0.5, "continent": 15}
SHARING = {
    "free": {},
    "cap": {"max_beams_per_satellite": 8},
    "spacing": {"min_cell_spacing_km": 50},
    "both": {"max_beams_per_satellite": 8, "min_cell_spacing_km": 50},
}


def work(direction, half_deg, keys, count):
    is_up = direction == "uplink"
    places = np.random.default_rng(0).uniform(-half_deg, half_deg, (count, 2))
    victim = mcsim.Victim(
        direction=direction,
        frequency_ghz=12,
        noise_temperature_k=300,
        station={"latitude_deg": 40, "longitude_deg": 0},
        satellite={"longitude_deg": 13},
        antenna=SPOT if is_up else DISH,
    )
    system = mcsim.Constellation(
        shells=SHELLS,
        stations=[{"latitude_deg": 40 + a, "longitude_deg": b} for a, b in places.tolist()],
        eirp_dbw_mhz=10,
        antenna=DISH if is_up else SPOT,
        sidelobe_db=None if is_up else -40,
        min_elevation_deg=25,
        gso_avoidance_deg=4,
        **keys,
    )
    scene = scene_of(victim, system)
    sample(scene, np.random.default_rng(0), SNAPSHOTS, Focus(scene))


def measure(*case):
    """Return the least seconds of a few runs, and the peak in MB."""
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work(*case)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    work(*case)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def whole_command(name, keys, count):
    """Return the seconds and MB of a shipped study, with other stations and few samples."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "stations.csv"
        places = np.random.default_rng(0).uniform([29, -90], [49, -70], (count, 2))
        np.savetxt(path, places, "%.4f", ",", header="latitude_deg,longitude_deg", comments="")
        own = {"stations": path, **keys}
        settings = [f"interferers.leo.{key}={value}" for key, value in own.items()]
        return command.measure(name, *settings, "run.samples=2000", "run.precision_db=10", jobs=1)


def show(label, costs):
    growth = np.max([more / less for less, more in pairwise(np.array(costs))], axis=0)
    shown = "; ".join(f"{seconds:.2f} s, {mb:.0f} MB" for seconds, mb in costs)
    print(f"{label}: {shown}; at most x{growth[0]:.1f} and x{growth[1]:.1f}", flush=True)


def main():
    for name, sharing in product(("uplink-1000", "beams-300"), ("free", "both")):
        costs = [whole_command(name, SHARING[sharing], count) for count in COUNTS]
        show(f"mcsim run {name}, {sharing}", costs)
    for direction, area, selection, sharing in product(
        ("uplink", "downlink"), AREAS, ("random", "highest"), SHARING
    ):
        keys = {"selection": selection, **SHARING[sharing]}
        costs = [measure(direction, AREAS[area], keys, count) for count in COUNTS]
        show(f"{direction}, {area}, {selection}, {sharing}", costs)


if __name__ == "__main__":
    main()
