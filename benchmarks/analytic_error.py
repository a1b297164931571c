"""How often `analytic_error_db` covers the true error: on closed forms, and against long runs.

Run `python -m benchmarks.analytic_error` from the project's root. It takes some ten minutes.
"""

import numpy as np

import mcsim
from tests import closed_forms
from tests.support import run_quietly

CLOSED_FORMS, LONG_RUNS, LONG_SAMPLES = 50, 25, 5_000_000
DISH = {"pattern": "S.1428", "diameter_m": 0.6}


def analytic(keys, samples=1000):
    result = run_quietly(mcsim.SharingStudy(**keys, run={"samples": samples}))
    return result, result.margin_db.sel({"method": "analytic"}).values


def shell(rng):
    return {
        "altitude_km": rng.uniform(600, 1500),
        "inclination_deg": rng.uniform(50, 89),
        "planes": int(rng.integers(5, 10)),
        "per_plane": int(rng.integers(8, 14)),
        "phasing": 1,
    }


def geometry(rng):
    """Tracking, several shells, random choices and uplinks make lattices of many dimensions."""
    here = {"latitude_deg": rng.uniform(-50, 50), "longitude_deg": 0}
    victim = {"frequency_ghz": 18, "noise_temperature_k": 200, "station": here, "antenna": DISH}
    victim |= rng.choice(
        [
            {"tracking": {"shells": [shell(rng)], "min_elevation_deg": 15, "selection": "highest"}},
            {"satellite": {"longitude_deg": rng.uniform(-30, 30)}},
        ]
    )
    system = {
        "type": "constellation",
        "shells": [shell(rng) for _ in range(rng.integers(1, 3))],
        "eirp_dbw_mhz": 15,
        "min_elevation_deg": 15,
        "co_frequency": int(rng.integers(1, 3)),
        "selection": str(rng.choice(["highest", "random", "worst"])),
        "sidelobe_db": -22,
    }
    if rng.random() < 0.25:
        beam = {"pattern": "S.672", "gain_dbi": 40, "beamwidth_deg": 1.7}
        victim |= {"direction": "uplink", "antenna": beam}
        system |= {"antenna": DISH, "sidelobe_db": None}
    criteria = {f"{p:g} %": mcsim.Level(i_over_n_db=0, percent=p) for p in (10, 1, 0.1)}
    criteria["added"] = mcsim.AddedUnavailability(degradation_db=9, percent=0.1)
    keys = {"fade": closed_forms.FADE, "interferers": {"a": system}, "criteria": criteria}
    return {"victim": victim, **keys}


def report(name, errors_db, stated_db):
    print(
        f"{name}: {np.sum(np.abs(errors_db) <= stated_db)} of {len(errors_db)} covered; "
        f"greatest error {np.max(np.abs(errors_db)):.3f} dB, "
        f"median stated {np.median(stated_db):.3f} dB",
        flush=True,
    )


def main():
    rng = np.random.default_rng(1)
    for family in closed_forms.FAMILIES:
        errors_db, stated_db = [], []
        for keys, right in (family(rng) for _ in range(CLOSED_FORMS)):
            result, found_db = analytic(keys)
            errors_db += list(found_db - list(right.values()))
            stated_db += list(result.analytic_error_db.values)
        report(family.__name__, errors_db, stated_db)
    rows = []
    for _ in range(LONG_RUNS):
        result, found_db = analytic(geometry(rng), LONG_SAMPLES)
        long_db = result.margin_db.sel({"method": "simulated"}).values
        half_width_db = (result.margin_high_db - result.margin_low_db).values / 2
        rows += zip(found_db - long_db, result.analytic_error_db.values, half_width_db, strict=True)
    errors_db, stated_db, half_width_db = np.array([row for row in rows if np.isfinite(row[0])]).T
    report("long runs, taken as exact", errors_db, stated_db)
    report("long runs, with their own error", errors_db, np.hypot(stated_db, half_width_db))


if __name__ == "__main__":
    main()
