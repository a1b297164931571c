"""Maps and searches for the worst case, on real but tiny studies."""

import csv
import io
import json
import re
import tomllib

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from typer.testing import CliRunner

import mcsim
from mcsim import plots
from mcsim.cli.app import app
from mcsim.report.coastlines import coastlines
from mcsim.report.export import csv_table
from mcsim.report.page import page
from mcsim.report.places import colours_for
from mcsim.report.summary import has_failures, has_passed, summary
from mcsim.study.kinds import build
from mcsim.study.overrides import changed
from mcsim.study.site_runs import judging
from mcsim.study.sites.placing import ground_ties
from mcsim.study.sites.study import map_grid, search_terrain
from tests.support import STUDIES, refusal, run_quietly

# A GSO network 2 degrees along the arc: its I/N is steady, so each site is quick to judge.
PACIFIC = """
[map]
region = { south_deg = 0, north_deg = 80, west_deg = 170, east_deg = -150 }
step_deg = 40
min_elevation_deg = 5

[victim]
frequency_ghz = 12
noise_temperature_k = 150
satellite = { longitude_deg = 178 }
antenna = { pattern = "S.1428", diameter_m = 1.2 }

[interferers.next]
type = "gso"
satellite = { longitude_deg = -180 }
pfd_dbw_m2_mhz = -136

[criteria.level]
type = "level"
i_over_n_db = -10
percent = 20

[run]
samples = 2000
"""
MAP = tomllib.loads(PACIFIC)
SHELL = {"altitude_km": 1200, "inclination_deg": 40, "planes": 6, "per_plane": 6}
LEO = {"type": "constellation", "shells": [SHELL], "pfd_dbw_m2_mhz": -135, "sidelobe_db": 0}
LEO["selection"] = "highest"
RAIN = {"model": "P.618", "polarisation": "circular"}
WORST = changed(
    MAP,
    {
        "map": None,
        "worst_case": {"region": MAP["map"]["region"], "step_deg": 40, "resolution_deg": 10},
    },
)
RANGE = {"victim.satellite": None, "worst_case.gso_west_deg": 170, "worst_case.gso_east_deg": -170}


def run(keys, changes=None, jobs=1):
    return run_quietly(build(changed(keys, changes or {})), jobs)


def alone(keys, north, east, changes=None):
    """The same study at one site, with no map and no search."""
    own = {key: value for key, value in keys.items() if key not in ("map", "worst_case")}
    station = {"latitude_deg": float(north), "longitude_deg": float(east)}
    return run(own, {"victim.station": station, **(changes or {})})


def analytic(result):
    return result.margin_db.sel({"method": "analytic"})


@pytest.fixture(scope="module")
def pacific():
    return run(MAP)


def test_a_map_crosses_the_date_line_and_marks_sites_with_no_view(pacific):
    assert pacific.longitude_deg.values.tolist() == [170, 210]
    assert pacific.site_status.values.tolist() == [["judged"] * 2] * 2 + [["no view"] * 2]
    hidden = pacific.sel(latitude_deg=80)
    assert (hidden.verdict == "").all()
    assert hidden.margin_db.isnull().all()
    for north, east in [(0, 170), (40, 210)]:
        own = pacific.sel(latitude_deg=north, longitude_deg=east)
        assert analytic(own).item() == pytest.approx(analytic(alone(MAP, north, east)).item())
    assert has_passed(pacific)


def test_the_carrier_and_the_climate_follow_the_site():
    changes = {
        "map.region": {"south_deg": 1, "north_deg": 27, "west_deg": 104, "east_deg": 130},
        "victim.bandwidth_mhz": 36,
        "victim.budget": {"eirp_dbw": 48},
        "fade": RAIN,
        "criteria.level": {"type": "objective", "cn_db": 6, "percent": 0.5},
    }
    keys = changed(MAP, changes)
    result = run(keys)
    assert np.ptp(result.baseline_percent.values) > 0.03
    for north, east in [(1, 104), (27, 130)]:
        own, other = result.sel(latitude_deg=north, longitude_deg=east), alone(keys, north, east)
        assert own.baseline_percent.item() == pytest.approx(other.limit_baseline_percent.item())
        assert analytic(own).item() == pytest.approx(analytic(other).item())
    assert "same at every site" not in result.warnings.item()
    pinned = run(keys, {"fade.rain_rate_mm_h": 40})
    assert "fade.rain_rate_mm_h is the same at every site" in pinned.warnings.item()


def test_a_terminal_moves_with_the_site_and_a_listed_station_does_not():
    spot = {"interferers.next.antenna": {"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2}}
    listed = {"interferers.next.stations": [{"latitude_deg": 0, "longitude_deg": 170}]}
    moving, fixed = (analytic(run(MAP, spot | own))[:2, :, 0].values for own in ({}, listed))
    assert fixed[0, 0] == pytest.approx(moving[0, 0], abs=0.02)
    assert ((fixed - moving).ravel()[1:] > 15).all()


def test_a_site_that_cannot_be_judged_is_marked_and_is_no_pass():
    result = run(MAP, {"interferers.next.satellite.longitude_deg": 110})
    assert result.site_status.values[:2].tolist() == [["judged", "failed"]] * 2
    assert "below the horizon" in result.site_failure.values[0, 1]
    assert result.verdict.values[:2, :, 0].tolist() == [["pass", ""]] * 2
    assert has_failures(result)
    assert not has_passed(result)
    assert "2 site(s) could not be judged. At 0 N, 150 W" in result.warnings.item()
    assert re.search(r"2 (of . sites )?were not judged", page(result))


def test_a_victim_that_tracks_has_one_margin_for_each_latitude():
    tracking = {"shells": [SHELL], "min_elevation_deg": 10, "selection": "highest"}
    changes = {"victim.satellite": None, "victim.tracking": tracking, "map.min_elevation_deg": 0}
    changes["interferers.next"] = {"type": "constant", "i_over_n_db": -13}
    result = run(MAP, changes)
    assert result.site_status.values[:, 1].tolist() == ["judged", "judged", "no view"]
    assert not result.warnings.item().count("judged")
    unserved = result.unserved_percent.values[:2]
    np.testing.assert_array_equal(unserved[:, 0], unserved[:, 1])
    own = alone(changed(MAP, changes), 40, -150).unserved_percent.values[0]
    assert unserved[1, 1, 0] == pytest.approx(own, abs=0.5)


@pytest.mark.parametrize(
    ("region", "step", "latitudes", "longitudes", "inside"),
    [
        ((10, 15, -3, 1), 2, [10, 12, 14, 15], [-3, -1, 1], 12),
        ((0, 0.3, 0, 0.1), 0.1, [0, 0.1, 0.2, 0.3], [0, 0.1], 8),
        ((0, 1, -180, 180), 90, [0, 1], [-180, -90, 0, 90], 8),
        ((0, 179.5, 120), 1, [-1, 0, 1], [178.5, 179.5, 180.5], 5),
    ],
)
def test_the_grid_of_a_map(region, step, latitudes, longitudes, inside):
    names = list(mcsim.Region.model_fields)[4 * (len(region) == 3) :]
    own = {"region": dict(zip(names, region, strict=False)), "step_deg": step}
    changes = {"map": own, "victim.satellite": None, "interferers.next": LEO}
    changes["victim.pointing"] = {"azimuth_deg": 0, "elevation_deg": 45}
    grid = map_grid(build(changed(MAP, changes)))
    assert (grid.latitudes.tolist(), grid.longitudes.tolist()) == (latitudes, longitudes)
    assert len(grid.places) == inside


def test_the_plot_has_coastlines_and_a_contour_only_where_the_margin_crosses_zero(pacific):
    def drawn(result):
        axes = Figure().add_subplot()
        plots.plot_margin_map(result, axes, "level")
        return [type(each).__name__ for each in axes.collections]

    assert "LineCollection" in drawn(pacific)
    assert "QuadContourSet" not in drawn(pacific)
    crossing = pacific.assign(margin_db=pacific.margin_db - pacific.margin_db.mean())
    assert "QuadContourSet" in drawn(crossing)
    points = np.concatenate(coastlines())
    for cape in [(20.0, -34.8), (142.5, -10.7), (-9.0, 37.0)]:  # Agulhas, York and St Vincent
        assert (
            np.hypot((points[:, 0] - cape[0] + 180) % 360 - 180, points[:, 1] - cape[1]).min() < 0.3
        )


@pytest.mark.parametrize(
    "margins", [[1, 9], [-9, -1], [-0.01, 30], [3, -np.inf], [-3, np.inf], [np.inf], [-0.01], [0]]
)
def test_only_a_failing_margin_is_red(margins):
    colours, scale = colours_for(np.array(margins, float))
    red, _, blue, _ = colours(scale(np.clip(margins, scale.vmin, scale.vmax))).T
    assert (red > blue).tolist() == [each < 0 for each in margins]


def test_the_export_and_the_json_have_every_site(pacific):
    rows = list(csv.DictReader(io.StringIO(csv_table(pacific))))
    assert [(row["latitude_deg"], row["verdict"], row["site_status"]) for row in rows[3:5]] == [
        ("40.0", "pass", "judged"),
        ("80.0", "", "no view"),
    ]
    found = json.loads(json.dumps(summary(pacific), allow_nan=False))["variables"]
    assert found["margin_db"]["values"][2][0] == [[None, None]]
    assert found["margin_db"]["values"][1][1] == pacific.margin_db.values[1, 1].tolist()


@pytest.mark.parametrize("table", ["map", "worst_case"])
def test_the_command_and_a_stored_result(table, tmp_path, monkeypatch):
    def command(*words, status=0):
        done = CliRunner().invoke(app, words, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done.stdout

    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(PACIFIC.replace("[map]", f"[{table}]"))
    coarse = ["--set=worst_case.resolution_deg=20"] * (table != "map")
    assert "valid" in command("check", "s.toml")
    words = "4 site(s) judged" if table == "map" else "It could have missed"
    loud = ["--set=interferers.next.pfd_dbw_m2_mhz=-100", "--jobs=1", "--strict"]
    assert words in command("run", "s.toml", "-oa.nc", *coarse, *loud, status=1)
    assert json.loads(command("run", "a.nc", "-ob.nc", "--json", "--jobs=1"))["kind"] == "sharing"
    xr.testing.assert_identical(mcsim.load_result("a.nc"), mcsim.load_result("b.nc"))
    command("report", "a.nc")
    assert words in (tmp_path / "a.html").read_text()
    assert "latitude_deg" in command("export", "a.nc", "-o-")


def test_a_real_search_is_not_beaten_by_a_grid_and_is_judged_afresh():
    # Each shell makes a ridge, and the first grid's only rows are at 20 and 44 degrees.
    shells = [SHELL | {"inclination_deg": own} for own in (22, 32)]
    keys = changed(
        WORST,
        {
            "interferers.next": LEO | {"shells": shells},
            "criteria.level.percent": 0.02,
            "victim.antenna.diameter_m": 0.6,
            "worst_case.region": {
                "south_deg": 20,
                "north_deg": 44,
                "west_deg": 178,
                "east_deg": 178.01,
            },
            "worst_case.step_deg": 60,
            "worst_case.resolution_deg": 0.5,
            "run": {"precision_db": 0.3},
        },
    )
    result = run(keys)
    region = keys["worst_case"]["region"]
    grid = analytic(run(keys, {"worst_case": None, "map": {"region": region, "step_deg": 2}}))
    column = grid.values[:, 0, 0]
    assert ((column[1:-1] < column[:-2]) & (column[1:-1] < column[2:] - 1)).sum() >= 2, column
    assert analytic(result).item() <= column.min() + 0.3
    place = result.worst_latitude_deg.item(), result.worst_longitude_deg.item()
    assert result.fresh_seed != result.attrs["seed"]
    again = alone(keys, *place, {"run.seed": int(result.fresh_seed)})
    assert result.margin_low_db <= again.margin_high_db
    assert again.margin_low_db <= result.margin_high_db
    assert result.search_margin_db == result.place_margin_db.min()
    assert f"It tried {result.sizes['place']} places" in result.search_coverage.item()


def test_the_last_judgement_has_another_seed_and_the_same_precision(monkeypatch):
    calls, judge_victims = [], judging.judge_victims

    def watched(studies, *others, **keys):
        calls.append({(each.run.seed, each.run.samples) for each in studies})
        return judge_victims(studies, *others, **keys)

    monkeypatch.setattr(judging, "judge_victims", watched)
    result = run(WORST, RANGE | {"run.seed": 7})
    assert all(each == {(7, 2000)} for each in calls[:-1])
    assert calls[-1] == {(int(result.fresh_seed), 2000)} != calls[0]
    assert result.worst_gso_longitude_deg == -180  # that of the interferer


def test_a_search_with_a_gap_gives_no_pass():
    result = run(WORST, {"interferers.next.satellite.longitude_deg": 110})
    assert result.margin_low_db > 0
    assert result.verdict == "undecided"
    assert result.places_failed > 0
    assert has_failures(result)


def test_a_search_that_met_an_imprecise_place_gives_no_pass(monkeypatch):
    judge_victims, calls = judging.judge_victims, []

    def short_of_samples_at_first(*arguments, **keys):
        found, warnings = judge_victims(*arguments, **keys)
        if not calls:
            found["precision_met"][-1] = False
            found["verdict"] = found.verdict.where(found.precision_met, "undecided")
        calls.append(found)
        return found, warnings

    assert run(WORST).verdict == "pass"
    monkeypatch.setattr(judging, "judge_victims", short_of_samples_at_first)
    result = run(WORST)
    assert result.verdict == "undecided"
    assert "too imprecise" in result.note.item()


def test_the_margins_turn_with_the_earth_only_where_nothing_is_tied_to_it():
    keys = changed(WORST, RANGE | {"interferers.next": LEO})
    assert search_terrain(build(keys)).space.is_symmetric
    turned = [
        analytic(alone(keys, 30, east, {"victim.satellite": {"longitude_deg": east - 25}})).item()
        for east in (-100, 190)
    ]
    assert turned[0] == pytest.approx(turned[1], abs=0.05)
    listed = {"stations": [{"latitude_deg": 9, "longitude_deg": 175}]}
    listed["antenna"] = {"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2}
    uplink = {"station": listed["stations"][0], "clear_sky_cn_db": 20}
    pipe = {"direction": "bent-pipe", "transponder": "linear", "clear_sky_cn_db": 15}
    for changes in (
        {"fade": RAIN | {"rain_rate_mm_h": 30, "height_km": 0}},
        {"time": {"hours": 1}, "run": None},
        {"interferers.next": LEO | listed},
        {"interferers.next": MAP["interferers"]["next"]},
        {"victim": keys["victim"] | pipe | {"uplink": uplink}, "interferers.next.hop": "downlink"},
    ):
        study = build(changed(keys, changes))
        assert len(ground_ties(study)) == 1
        assert not search_terrain(study).space.is_symmetric


def test_the_seeds_of_a_shell():
    terrain = search_terrain(mcsim.load_study(STUDIES / "worst-case.toml"))
    assert sorted(terrain.rims) == [(-53, pytest.approx(6928.145)), (53, pytest.approx(6928.145))]
    # A satellite at 550 km is 25 degrees up from 8.46 degrees away.
    assert terrain.fringes == (61.5,)
    assert {61.0, 61.4} < {place.latitude for each in terrain.seeds() for place in each.places}


def test_sweeping_and_solving():
    key = "interferers.next.pfd_dbw_m2_mhz"
    coarse = changed(WORST, {"worst_case.resolution_deg": 40})
    swept = run_quietly(mcsim.Sweep(coarse, {key: [-136, -130]}))
    first, second = analytic(swept).values[:, 0]
    assert first - second == pytest.approx(6, abs=0.03)
    assert "The search covered" in page(swept)
    small = changed(MAP, {"map.region.south_deg": 40})
    least = float(analytic(run(small)).min())
    found = mcsim.solve(build(small), key, -140, -120, jobs=1)
    assert found.analytic == pytest.approx(least - 136, abs=0.03)
    with pytest.raises(mcsim.StudyError, match=r"sweep: cannot go with \[map\]"):
        mcsim.Sweep(MAP, {key: [-136, -130]})


def test_a_study_may_be_built_from_objects():
    keys = MAP | {"victim": mcsim.Victim(**MAP["victim"]), "map": mcsim.MapGrid(**MAP["map"])}
    assert mcsim.MapStudy(**keys) == build(MAP)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        (
            "map",
            {"victim.station": {"latitude_deg": 0, "longitude_deg": 0}},
            "victim.station: is set by",
        ),
        ("map", {"victim.satellite.longitude_deg": 170}, "map.region: has no site that sees"),
        ("map", {"victim.antenna": None}, "victim.budget: needs"),
        ("map", {"victim.frequency": 1}, "victim.frequency: unknown key"),
        ("map", {"victim": 3}, "victim: must be a table"),
        ("map", {"map.step_deg": 0.001}, "map.step_deg: makes a grid of"),
        ("map", {"run.max_seconds": 5}, "run.max_seconds: cannot cut"),
        ("map", {"worst_case": {}}, "gives both [map] and [worst_case]"),
        ("worst-case", {"victim.satellite.longitude_deg": 9}, "victim.satellite: is given as well"),
        ("worst-case", {"worst_case.gso_east_deg": None}, "gso_east_deg: is missing"),
        ("worst-case", {"worst_case.gso_east_deg": -20}, "is west of gso_west_deg"),
        ("worst-case", {"worst_case.min_elevation_deg": 60}, "has no site that sees the range"),
        ("worst-case", {"worst_case.step_deg": 0.2}, "makes a first grid of"),
        ("worst-case", {"worst_case.resolution_deg": 20}, "above step_deg"),
        ("worst-case", {"interferers.leo.sidelobe_db": None}, "sidelobe_db: is missing"),
    ],
)
def test_refusals(name, changes, words):
    assert words in refusal(STUDIES / f"{name}.toml", changes)
