import csv
import io
from html.parser import HTMLParser

import pytest
from matplotlib.figure import Figure

import mcsim
from mcsim import plots
from mcsim.report.export import csv_table
from mcsim.report.page import page
from tests.support import EQUATOR, STUDIES, run_file, run_quietly

NASTY = "=<script>$\\bad{$ [bold]x"
QUICK = {"run": {"samples": 20_000}}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.sources, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def nasty():
    criteria = {
        NASTY: mcsim.Level(i_over_n_db=0, percent=1),
        "b": mcsim.Level(i_over_n_db=-9, percent=9),
    }
    interferers = {"i": mcsim.LognormalInterferer(median_i_over_n_db=-9, sigma_db=2)}
    study = mcsim.SharingStudy(interferers=interferers, criteria=criteria, **QUICK)
    sweep = {"title": [NASTY, "b"], "interferers.i.median_i_over_n_db": [-15, -9, -3]}
    return run_quietly(mcsim.Sweep(study, sweep))


def test_names_stay_text(nasty, command, tmp_path):
    found = Page(html := page(nasty))
    assert "<script>$" not in html
    assert NASTY in found.text
    rows = list(csv.DictReader(io.StringIO(csv_table(nasty))))
    assert (rows[0]["criterion"], rows[0]["title"]) == (f"'{NASTY}",) * 2
    assert [float(row["margin_db_simulated"]) for row in rows] == nasty.margin_db[
        ..., 1
    ].values.ravel().tolist()
    mcsim.save(nasty, tmp_path / "r.nc")
    assert command("show", "r.nc").stdout.count(NASTY) > 6


def test_the_least_over_other_keys_counts_a_point_that_has_only_a_bound():
    sweep = {
        "run.seed": [1, 2, 3],
        "criteria.level.percent": [1, 1e-7],
        "run.importance_sampling": [False],
    }
    result, axes = run_file(EQUATOR, {"sweep": sweep}), Figure().subplots()
    own = result.margin_db.sel(criterion="level")
    assert own[:, 1, 0, 1].isnull().all()
    plots.plot_heat_map(result, axes, "run.seed", "run.importance_sampling", "level")
    assert axes.collections[0].get_array().ravel().tolist() == pytest.approx(own[:, 1, 0, 0].values)


def test_keys_that_move_together_are_all_shown():
    keys = {"protection_ratio_db": [20, 21], "feeder_allowance_db": [0.25, 0.5]}
    result = run_file(STUDIES / "bo1293-example.toml", {"sweep": keys | {"together": list(keys)}})
    assert "= 21, feeder_allowance_db = 0.5" in page(result)


def test_the_zero_contour_lies_where_the_margin_is_zero():
    sweep = {"protection_ratio_db": [20, 30, 40], "downlink.carriers[0].c_over_i_db": [-10, 0, 10]}
    axes = Figure().subplots()
    plots.plot_heat_map(
        run_file(STUDIES / "bo1293-example.toml", {"sweep": sweep}), axes, criterion="OEPM"
    )
    ratio_db, c_over_i_db = axes.collections[-1].get_paths()[0].vertices.T
    assert ratio_db - c_over_i_db == pytest.approx(30.539, abs=0.001)


@pytest.mark.parametrize(
    ("name", "keys", "swept"),
    [
        ("ku-shell", QUICK, {"fade.percent[0]": [5, 6]}),
        ("s1323-a1", QUICK, {"networks": [1, 2]}),
        ("s1323-c1", {}, {"title": ["a", "b"]}),
        ("rlan-world", QUICK | {"deployment.countries": ["MT"]}, {"deployment.count": [1e5]}),
        ("s1427-switch", {"run.samples": 20}, {"bits": [10, 12], "design": ["switch", "coupler"]}),
        ("telemetry", {}, {"averaging_s": [2, 5]}),
        ("sa1160-3", {}, {"uplink_share": [0.2, 0.5], "least_margin_db": [1, 2]}),
        ("bo1293-plan", QUICK, {"offset_mhz": [0, 3]}),
        ("m1315", QUICK, {"network.spectrum": ["MSK", "BPSK"]}),
    ],
)
def test_each_kind_has_a_table_alone_and_swept_and_a_page_swept(name, keys, swept, tmp_path):
    for more in ({}, {"sweep": swept}):
        mcsim.save(
            run_file(STUDIES / f"{name}.toml", keys | more), tmp_path / "r.nc", overwrite=True
        )
        result = mcsim.load_result(tmp_path / "r.nc")
        header, *rows = csv.reader(io.StringIO(csv_table(result)))
        assert len(rows) >= 1
        assert len(header) > 3
    found = Page(page(result))
    assert all(source.startswith(("#", "data:image/png")) for source in found.sources)
    words = ("It is a sweep of", "Figure 1.", result.study_sha256)
    assert (places := [found.text.index(word) for word in words]) == sorted(places)


def test_the_commands_on_a_stored_result(command, fresh_command, tmp_path):
    printed = command("run", EQUATOR, "-o", "r.nc").stdout
    assert printed.startswith(fresh_command("show", "r.nc").stdout)
    for name, start in (("r.html", b"<!doctype"), ("r.svg", b"<?xml"), ("r.pdf", b"%PDF")):
        assert command("report", "r.nc", "-o", name).returncode == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert (
        "i_over_n_percent_simulated" in command("export", "r.nc", "--by=i_over_n_db", "-o-").stdout
    )
    (tmp_path / "r.csv").write_text("mine")
    assert "exists" in command("export", "r.nc").stderr
    assert "is not a NetCDF file" in command("show", "r.csv").stderr
