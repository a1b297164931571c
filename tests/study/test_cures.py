import json
import math
import shlex
import subprocess
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console
from typer.testing import CliRunner

import mcsim
from mcsim.cli import terminal
from mcsim.cli.commands import app
from mcsim.report.cures import cure_blocks, cure_sentences
from mcsim.report.page.markup import laid_out
from mcsim.study import solve
from mcsim.study.cures import trials
from mcsim.study.cures.reading import Reading
from mcsim.study.cures.remedies import Remedy, remedies_of
from mcsim.study.cures.search import Search
from mcsim.study.overrides import parse_settings
from tests.study.test_sites import PACIFIC
from tests.support import EQUATOR, STUDIES, equator_i_over_n_db, run_file

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.StudyWarning")
PAIR = """
[interferers."the strong.one"]
type = "constant"
i_over_n_db = -8
[interferers.weak]
type = "constant"
i_over_n_db = -14
[criteria.level]
type = "level"
i_over_n_db = -10
percent = 20
[run]
samples = 2000
"""


@pytest.fixture
def pair(tmp_path):
    (path := tmp_path / "pair.toml").write_text(PAIR)
    return path


def cured(path, overrides=None):
    return mcsim.run(mcsim.load_study(path, overrides), cure=True, jobs=1)


def text_of(result):
    return " ".join(each for each in cure_blocks(result) if isinstance(each, str))


def check_by_running(path, overrides, cure):
    """The settings pass with the margin that was given, and one step short of them does not."""
    words = shlex.split(cure.cure_settings.item())
    assert set(words[::2]) == {"--set"}
    changes = parse_settings(words[1::2])
    result = run_file(path, overrides | changes)
    assert result.verdict.isin(["pass", ""]).all()
    assert cure.cure_margin_db.item() in result.margin_db.values
    back = cure.cure_step.item() * (1 if cure.cure_remedy == "power" else -1)
    short = {key: round(value + back, 6) for key, value in changes.items()}
    assert not run_file(path, overrides | short).verdict.isin(["pass", ""]).all()


def test_two_steady_interferers_against_their_power_sum(pair):
    result = cured(pair)
    together_db = 10 * math.log10(0.1 / (10**-0.8 + 10**-1.4))
    alone_db = 10 * math.log10(0.1 - 10**-1.4)
    expected = [math.floor(10 * together_db) / 10, math.floor(10 * alone_db) / 10, math.nan]
    assert result.cure_value.values == pytest.approx(expected, nan_ok=True)
    assert result.cure_verdict.values.tolist() == ["pass", "pass", "fail"]
    assert result.cure_margin_db[2] == pytest.approx(-2, abs=0.02)
    assert result.cure_settings[2] == ""
    for index in (0, 1):
        check_by_running(pair, {}, result.isel(cure=index))


def test_a_ring_of_satellites_against_its_closed_forms():
    def elevation_deg(central):
        return math.degrees(math.atan2(math.cos(central) - 6378.145 / 7378.145, math.sin(central)))

    def unserved_percent(least_deg):
        least = math.radians(least_deg)
        return 100 * (1 - 10 * (math.acos(6378.145 / 7378.145 * math.cos(least)) - least) / math.pi)

    # A level is exceeded for 1 % of the time in the main lobe, and the cure clears its interval.
    level = {"type": "level", "i_over_n_db": 0, "percent": 1}
    result = cured(EQUATOR, {"criteria": {"a": level}, "interferers.ring.min_elevation_deg": 85})
    spare_db = -130 - equator_i_over_n_db(0.01) - result.cure_value[0]
    assert 0 <= spare_db <= (result.margin_high_db - result.margin_low_db).item() + 0.1

    # The ring must be in use for under 5 % of the time. It lies on the arc, as seen from below.
    changes = {"criteria": {"a": level | {"i_over_n_db": -35, "percent": 5}}}
    changes["interferers.ring.min_elevation_deg"] = 75
    result = cured(EQUATOR, changes)
    higher, wider = (result.sel(cure=f"{name} of ring") for name in ("elevation", "avoidance"))
    assert higher.cure_value == math.ceil(elevation_deg(0.05 * math.pi / 10))
    assert higher.cure_present_unserved_percent == pytest.approx(unserved_percent(75), abs=0.5)
    expected = unserved_percent(higher.cure_value.item())
    assert higher.cure_unserved_percent == pytest.approx(expected, abs=0.5)
    assert (wider.cure_value, wider.cure_unserved_percent) == (0.5, 100)
    assert "no satellite to use for about 100.0 % of the time" in text_of(result)
    (brief,) = cure_sentences(result)
    assert "0.5 degrees (its stations then have no satellite to use for about 100.0 %" in brief
    check_by_running(EQUATOR, changes, higher)


@pytest.mark.parametrize("name", ["a=b", 'the "big" one', "back\\slash", "it's  $HOME [1].x"])
def test_the_settings_survive_a_narrow_terminal_and_a_real_shell(pair, name, monkeypatch, capsys):
    changes = {"interferers": {name: {"type": "constant", "i_over_n_db": -8}}}
    result = cured(pair, changes)
    monkeypatch.setattr(
        terminal, "Console", lambda **keys: Console(**keys, width=30, force_terminal=True)
    )
    terminal.print_blocks(cure_blocks(result))
    (line,) = (each for each in capsys.readouterr().out.splitlines() if "--set" in each)
    words = subprocess.check_output(["/bin/sh", "-c", f"printf '%s\\n' {line}"], text=True)
    after = run_file(pair, changes | parse_settings(words.splitlines()[1::2]))
    assert after.margin_db.values.tolist() == [[0, 0]]
    assert sum(each.startswith("<pre>") for each in laid_out(cure_blocks(result))) == 1


@pytest.mark.parametrize("table", ["map", "worst_case"])
def test_a_steady_neighbour_is_cured_by_the_margin_of_the_worst_site(tmp_path, table):
    (path := tmp_path / "sites.toml").write_text(PACIFIC)
    changes = {"interferers.next.pfd_dbw_m2_mhz": -120, "interferers.next.power_offset_db": 4}
    if table == "worst_case":
        region = {"south_deg": 0, "north_deg": 4, "west_deg": 170, "east_deg": 174}
        changes |= {"map": None, table: {"region": region, "resolution_deg": 2}}
    result = cured(path, changes)
    expected = -120 + math.floor(10 * result.margin_db.min()) / 10
    assert result.cure_value.item() == pytest.approx(expected)
    check_by_running(path, changes, result.isel(cure=0))


def test_a_mask_over_the_limit_on_pfd_is_cured_by_its_offset_and_by_no_angle():
    shell = {"altitude_km": 1200, "inclination_deg": 55, "planes": 2, "per_plane": 3}
    changes = {"system.shells": [shell], "system.mask_offset_db": 5, "pfd_limits": True}
    changes |= {f"limits.{name}": None for name in ("small-tail", "medium-tail", "medium-rare")}
    changes |= {"limits.small-median.epfd_dbw_m2": [-140], "run.samples": 2000}
    changes |= {"run.precision_db": 3, "run.importance_sampling": False}
    result = cured(path := STUDIES / "epfd-alpha.toml", changes)
    expected = 5 + math.floor(10 * result.margin_low_db.min()) / 10
    assert result.cure_value.values == pytest.approx([expected, math.nan, math.nan], nan_ok=True)
    check_by_running(path, changes, result.isel(cure=0))


def test_every_level_of_a_class_of_devices_falls_alike():
    changes = {"devices.wide": None, "devices.narrow.percent": 100, "run.precision_db": 3}
    town = {"model": "table", "latitude_deg": [40], "longitude_deg": [0], "devices": [1e10]}
    changes |= {"deployment": town, "satellite.channels_mhz": [5200]}
    result = cured(path := STUDIES / "rlan-world.toml", changes)
    by_db = math.floor(10 * result.margin_low_db.min()) / 10
    settings = parse_settings(shlex.split(result.cure_settings.item())[1::2])
    expected = [each + by_db for each in (11, 14, 17, 23)]
    assert settings == {"devices.narrow.eirp_dbm": pytest.approx(expected)}
    assert (run_file(path, changes | settings).verdict == "pass").all()


def test_every_link_of_a_table_must_pass(pair):
    rows = [{"name": f"{k}", "criteria.level.i_over_n_db": -10 + k / 10} for k in range(5)]
    changes = {"links": {"rows": rows}, "victim": {"frequency_ghz": 12}}
    result = cured(pair, changes)
    assert result.cure_value.values[:2].tolist() == [-3, -12.3]
    check_by_running(pair, changes, result.isel(cure=1))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("bo1293-example", {"protection_ratio_db": 50}),
        ("m1315", {"motion": None, "run": None, "network.operating_margin_db": 0.3}),
    ],
)
def test_a_margin_with_nothing_to_simulate_gives_the_power(name, changes):
    result = cured(path := STUDIES / f"{name}.toml", changes)
    first = result.isel(cure=0)
    assert first.cure_value == math.floor(10 * result.margin_low_db.min()) / 10
    check_by_running(path, changes, first)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("masked", ["mask_offset_db", "gso_avoidance_deg", "min_elevation_deg"]),
        ("epfd-alpha", ["mask_offset_db", "gso_avoidance_deg", "min_elevation_deg"]),
        ("arc-table-epfd", ["power_offset_db", "gso_avoidance_deg", "min_elevation_deg"]),
        ("rlan-world", ["eirp_dbm"] * 3),
    ],
)
def test_each_remedy_can_be_set_to_the_end_of_its_range(name, keys):
    remedies = remedies_of(mcsim.load_study(path := STUDIES / f"{name}.toml"))
    assert [next(iter(each.starts))[-1] for each in remedies] == keys
    for each in remedies:
        mcsim.load_study(path, parse_settings(shlex.split(each.settings(each.stops[-1]))[1::2]))


def test_an_offset_moves_a_table_of_levels_and_a_table_of_pfd_db_for_db(pair):
    table = {"type": "table", "i_over_n_db": [-20, 0], "percent": [100, 1]}
    flat = {"against": "elevation", "angle_deg": [0, 90], "pfd_dbw_m2_mhz": [-130, -130]}
    ring = {"interferers.ring.pfd_dbw_m2_mhz": None, "interferers.ring.pfd_table": flat}
    ring["criteria"] = {"level": {"type": "level", "i_over_n_db": 0, "percent": 1}}
    for path, name, changes in (pair, "t", {"interferers": {"t": table}}), (EQUATOR, "ring", ring):
        before, after = (
            run_file(path, changes | {f"interferers.{name}.power_offset_db": db}) for db in (0, -7)
        )
        assert (after.margin_db - before.margin_db).values == pytest.approx(7, abs=0.02)


@given(st.lists(st.sampled_from([-9, -0.5, 0.5, 3]), min_size=20, max_size=20), st.data())
def test_a_cure_is_confirmed_and_least_however_the_margins_wander(margins, data):
    """The worst spots may pass where the whole does not, and rough runs may be wrong."""

    def reader(shifts):
        def read(changes):
            margin = margins[k := int(changes["angle"]) - 1] + shifts[k]
            return Reading("pass" if margin >= 0 else "fail", margin, margin, "", "", (), ())

        return read

    shifts = st.lists(st.sampled_from([0, 1]), min_size=20, max_size=20)
    part, whole = reader(data.draw(shifts)), reader([0] * 20)
    present = Reading("fail", -3, -3, "", "", (), ())
    runs = SimpleNamespace(present=present, whole=whole, part=part, widen=lambda _: False)
    runs.screen = reader(data.draw(shifts))
    remedy = Remedy("elevation", "a", {("angle",): 0}, 0, 1, (3, 7, 12, 20))
    steps, reading, is_cure = Search(remedy, runs, moves_all=False).run()
    assert reading.passes == is_cure
    if is_cure:
        assert margins[steps - 1] >= 0 > [-3, *margins][steps - 1]
    else:
        assert all(margins[stop - 1] < 0 for stop in remedy.stops)


def test_a_run_too_short_to_decide_has_no_cure_however_large_its_margin(pair):
    rare = {"type": "lognormal", "median_i_over_n_db": -8, "sigma_db": 2}
    changes = {"interferers": {"a": rare}, "criteria.level.percent": 0.001}
    result = cured(pair, changes | {"run.importance_sampling": False})
    assert result.cure_margin_db.item() > 50
    assert (result.cure_verdict.item(), result.cure_settings.item()) == ("undecided", "")


@pytest.mark.parametrize("error", [ZeroDivisionError("oops"), KeyboardInterrupt()])
def test_a_run_that_stops_costs_neither_the_result_nor_the_earlier_cures(pair, monkeypatch, error):
    def brittle(study, workers, real=trials.compute_result):
        if study.interferers["weak"].i_over_n_db == -14:
            raise error
        return real(study, workers)

    monkeypatch.setattr(trials, "compute_result", brittle)
    result = cured(pair)
    assert (result.verdict.item(), result.cure_value[0]) == ("fail", -3)
    if isinstance(error, KeyboardInterrupt):
        assert (result.cure_status, result.sizes["cure"]) == ("interrupted", 1)
    else:
        assert result.cure_verdict.values.tolist() == ["pass", "", "fail"]
        assert "did not finish. A run stopped: ZeroDivisionError: oops." in text_of(result)
        assert "did not finish" in next(cure_sentences(result.isel(cure=[1, 2])))


def test_studies_that_need_no_cure_or_can_have_none(pair):
    assert "nothing to cure" in text_of(cured(pair, {"criteria.level.i_over_n_db": 0}))
    assert not text_of(run_file(pair))
    for path, changes, words in [
        (pair, {"sweep": {"run.seed": [1, 2]}}, "one study"),
        (pair, {"run.max_seconds": 5}, "repeatable"),
        (STUDIES / "sa1160-3.toml", {}, "no interferer"),
    ]:
        with pytest.raises(mcsim.StudyError, match=words):
            cured(path, changes)


def test_the_command_offers_prints_stores_and_repeats_the_cures(pair):
    def mcsim_run(*words):
        done = CliRunner().invoke(app, ["run", *map(str, words), "-o", str(output), "--jobs=1"])
        assert done.exit_code == 0, done.output
        return done.stdout

    output = pair.with_suffix(".nc")
    assert "Add --cure" in mcsim_run(pair)
    printed = mcsim_run(pair, "--cure")
    assert "Add --cure" not in printed
    settings = mcsim.load_result(output).cure_settings.values.tolist()
    assert settings[1] == "--set 'interferers.\"the strong.one\".i_over_n_db=-12.3'"
    assert settings[1] in printed
    again = json.loads(mcsim_run(output, "--cure", "--json"))["cures"]
    assert [each["cure_settings"] for each in again.values()] == settings


def test_solve_goes_on_past_a_margin_with_no_estimate(pair, monkeypatch):
    def patchy(study, workers, real=solve.compute):
        result = real(study, workers)
        if study.criteria["level"].i_over_n_db % 5:
            result["margin_db"][:, 1], result["margin_low_db"][:] = math.nan, -math.inf
        return result

    monkeypatch.setattr(solve, "compute", patchy)
    found = mcsim.solve(mcsim.load_study(pair), "criteria.level.i_over_n_db", -20, 0, jobs=1)
    assert found.analytic == pytest.approx(10 * math.log10(10**-0.8 + 10**-1.4), abs=0.03)
    assert math.isnan(found.simulated)
    assert "no estimate" in found.warnings[-1]
