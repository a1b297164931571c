"""A small result of every kind, each computed once."""

import tomllib
from functools import cache

import numpy as np
import pytest

import mcsim
from mcsim.report.page import figures, page
from mcsim.study.kinds import build
from tests.analyses.epfd.test_worst import SYSTEM
from tests.study.links.support import plain
from tests.support import DATA, EQUATOR, STUDIES, run_file, run_quietly

QUICK = {"run": {"samples": 5_000}}
# It would end an element, an attribute, a comment or a script, and it is not valid mathtext.
HOSTILE = (
    """_</script></text><img src=x onerror="document.title='run'"><!-- ]]> $\\bad{$ &amp; 東京"""
)
LONG = "Whole-of-network worst-month protection objective for the Wellington gateway, number"
_NEIGHBOUR = tomllib.loads("""
victim.frequency_ghz = 12
victim.noise_temperature_k = 150
victim.satellite.longitude_deg = 10
victim.antenna = { pattern = "S.1428", diameter_m = 1.2 }
interferers.next = { type = "gso", satellite.longitude_deg = 12, pfd_dbw_m2_mhz = -136 }
run.samples = 1000
""")
_TIME = {"days": 0.1, "step_s": 5}
_REGION = {"south_deg": 0, "north_deg": 80, "west_deg": -20, "east_deg": 60}
_LIMIT = {
    "frequency_ghz": 11.7,
    "bandwidth_khz": 40,
    "antenna": {"pattern": "S.1428", "diameter_m": 0.6},
    "epfd_dbw_m2": [-185, -160],
    "not_exceeded_percent": [90, 99.9],
}


def levels(names, first_db=-10.0, step_db=0.01):
    """Criteria whose limits are so near each other that their marks would overlap."""
    return {
        name: {"type": "level", "i_over_n_db": first_db + step_db * k, "percent": 20}
        for k, name in enumerate(names)
    }


def lognormal(criteria, title="", interferer="other"):
    law = mcsim.LognormalInterferer(median_i_over_n_db=-9, sigma_db=2)
    return mcsim.SharingStudy(
        title=title, interferers={interferer: law}, criteria=criteria, **QUICK
    )


def _long(count):
    return [f"{LONG} {k}" for k in range(count)]


def _many_links():
    """328 links, copied from 6 that were run. Two have infinite margins, and one has none."""
    rows = [
        {"name": f"L{k}", "frequency_ghz": 11.5, "criteria.level.i_over_n_db": level_db}
        for k, level_db in enumerate([-12, -9.5, -1, 2, 11, -6])
    ]
    few = run_quietly(plain(rows, run={"samples": 1000}))
    many = few.isel(link=np.arange(328) % 6).copy(deep=True)
    for key in ("margin_db", "margin_low_db", "margin_high_db"):
        many[key].values[0, 0], many[key].values[1] = -np.inf, np.inf
        many[key].values[2] = np.nan
    many["verdict"] = many.verdict.where(np.arange(328)[:, None] != 2, "")
    many["link_verdict"] = many.link_verdict.where(np.arange(328) != 2, "not judged")
    many["link_failure"] = many.link_failure.where(np.arange(328) != 2, "it has no view")
    return many.assign_coords(link=[f"L{k}" for k in range(328)])


def _hostile():
    result = run_quietly(lognormal(levels([HOSTILE, "b"]), HOSTILE, HOSTILE))
    return result.assign(warnings=HOSTILE)


def _epfd():
    victim = {
        "station": {"latitude_deg": 30, "longitude_deg": 0},
        "satellite": {"longitude_deg": 0},
    }
    loose = _LIMIT | {"epfd_dbw_m2": [-145, -140]}
    limits = dict(zip(_long(2), (_LIMIT, loose), strict=True))
    return run_quietly(mcsim.EpfdStudy(system=SYSTEM, limits=limits, victim=victim, **QUICK))


def _sites(key, keys):
    return run_quietly(build(_NEIGHBOUR | {key: keys, "criteria": levels(_long(2))}))


def _file(name, keys=None):
    return lambda: run_file(STUDIES / f"{name}.toml", keys)


_MAKERS = {
    "sharing": lambda: run_file(EQUATOR),
    "time": lambda: run_file(EQUATOR, {"run": None, "time": _TIME, "criteria": levels("a")}),
    "many criteria": lambda: run_quietly(lognormal(levels(_long(14)), f"{LONG} " * 3)),
    "hostile": _hostile,
    "links": lambda: run_quietly(
        plain(
            [{"name": name} for name in (HOSTILE, *_long(2))],
            criteria=levels([HOSTILE, *_long(6)]),
            run={"samples": 1000},
        )
    ),
    "328 links": _many_links,
    "map": lambda: _sites("map", {"region": _REGION, "step_deg": 40, "min_elevation_deg": 5}),
    "worst case": lambda: _sites(
        "worst_case", {"region": _REGION, "step_deg": 40, "resolution_deg": 20}
    ),
    "sweep": lambda: run_quietly(
        mcsim.Sweep(
            lognormal(levels(_long(2))),
            {"title": [HOSTILE, *_long(2)], "interferers.other.median_i_over_n_db": [-15, -9]},
        )
    ),
    "allowance": _file("s1323-a1", QUICK),
    "noise-rise": _file("rlan-world", QUICK | {"deployment.countries": ["MT"]}),
    "radiometer": _file("s1427-switch", {"run.samples": 20}),
    "telemetry": _file("telemetry"),
    "metsat": _file("sa1160-3"),
    "broadcast": _file("bo1293-plan", QUICK),
    "spread-spectrum": _file("m1315", QUICK),
    "epfd": _epfd,
    "first release": lambda: mcsim.load_result(DATA / "format-1.nc"),
    "first release's sweep": lambda: mcsim.load_result(DATA / "format-1-sweep.nc"),
}
KINDS = list(_MAKERS)


@cache
def result_of(kind):
    return _MAKERS[kind]()


@cache
def made(kind):
    """Return a kind's page, and the figures that went into it."""
    drawn, inline_svg = [], figures.inline_svg
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figures, "inline_svg", lambda *own: drawn.append(own[0]) or inline_svg(*own))
        return page(result_of(kind), f"{HOSTILE}.nc" if kind == "hostile" else "r.nc"), drawn
