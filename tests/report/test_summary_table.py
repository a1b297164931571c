"""`summary_table`, against the result's own variables and against sums done by hand."""

import math

import numpy as np
import pytest

import mcsim
from tests.support import DATA, STUDIES, run_file, run_quietly

FEW = {"run.samples": 2000, "run.precision_db": 3}
LEVEL = "interferers.a.i_over_n_db"
STEADY = {
    "interferers": {
        "a": mcsim.ConstantInterferer(i_over_n_db=-20),
        "b": mcsim.ConstantInterferer(i_over_n_db=-15),
    },
    "criteria": {"level": mcsim.Level(i_over_n_db=-10, percent=1)},
    "run": {"samples": 2000},
}
VICTIM = {"frequency_ghz": 12, "satellite": {"longitude_deg": 0}}


def checked(result):
    """The table, after checking that it has each margin of the result once, in the right row."""
    table = mcsim.summary_table(result)
    judged = table[table.verdict != "not judged"]
    dims = list(result.analytic_margin_db.dims)
    assert not judged.duplicated(dims).any()
    assert len(judged) == result.margin_db.notnull().any("method").sum()
    for _, row in judged.iterrows():
        own = result.sel({dim: row[dim] for dim in dims})
        for method, margin_db in own.margin_db.to_series().items():
            column = "margin_db" if method == "measured" else f"{method}_margin_db"
            np.testing.assert_equal(row[column], margin_db)
        if "verdict" in own:
            assert row.verdict == own.verdict
            assert (row.margin_low_db, row.margin_high_db) == (
                own.margin_low_db,
                own.margin_high_db,
            )
    return table


@pytest.mark.parametrize(
    ("name", "changes"), [("m1315", FEW), ("bo1293-example", {}), ("telemetry", {})]
)
def test_other_kinds_have_a_row_for_each_criterion(name, changes):
    table = checked(run_file(STUDIES / f"{name}.toml", changes))
    assert list(table.columns[:3]) == ["criterion", "verdict", "margin_db"]
    assert table.margin_db.notnull().all()


def test_an_allowance_says_whether_its_mask_is_verified():
    # Too few samples cannot bear the mask out.
    study = mcsim.Sweep(mcsim.load_example("s1323-b1"), {"run.samples": [2000, 200_000]})
    assert checked(run_quietly(study)).verdict.tolist() == ["not verified", "verified"]


def test_a_sweep_has_a_row_for_each_point():
    table = checked(run_quietly(mcsim.Sweep(STEADY, {LEVEL: [-20, -10]})))
    sums_db = [10 * math.log10(10 ** (level / 10) + 10**-1.5) for level in (-20, -10)]
    assert table[LEVEL].tolist() == [-20, -10]
    assert table.margin_db.tolist() == pytest.approx([-10 - each for each in sums_db], abs=0.02)
    assert table.verdict.tolist() == ["pass", "fail"]
    assert table[["bound", "limit", "unit"]].values.tolist() == [["at most", -10, "dB"]] * 2
    assert table.found.tolist() == pytest.approx(sums_db, abs=0.02)
    assert table.simulated_found.tolist() == pytest.approx(sums_db, abs=0.02)
    # At each point one interferer is 5 dB above the other.
    assert table.culprit.tolist() == ["b", "a"]
    assert table.culprit_share_percent.tolist() == pytest.approx([76, 76], abs=0.1)


def test_a_point_that_failed_keeps_one_row_and_a_criterion_that_it_lacks_has_none():
    class Fragile(mcsim.StatisticalInterferer):
        power: float

        def exceeded_db(self, percent):
            return np.full_like(percent, 10 * math.log10(self.power))

    level = STEADY["criteria"]["level"]
    sweep = {"interferers.a.power": [0.01, -1], "criteria": [{"x": level}, {"y": level}]}
    keys = STEADY | {"interferers": {"a": Fragile(power=1)}}
    table = checked(run_quietly(mcsim.Sweep(keys, sweep)))
    assert table.criterion.tolist() == ["x", "y", "", ""]
    assert table.verdict.tolist() == ["pass", "pass", "not judged", "not judged"]
    assert table.note[3].startswith("ValueError")


def test_a_table_of_links_has_a_row_for_each_link(tmp_path):
    (tmp_path / "links.csv").write_text("name,latitude_deg,longitude_deg\nLyon,46,5\nOslo,60,11\n")
    links = mcsim.Links(file=str(tmp_path / "links.csv"))
    table = checked(run_quietly(mcsim.LinksStudy(**STEADY, links=links, victim=VICTIM)))
    assert table[["link", "latitude_deg"]].values.tolist() == [["Lyon", 46], ["Oslo", 60]]
    assert table.culprit.tolist() == ["b", "b"]


def test_a_map_has_no_row_for_a_site_that_cannot_see_its_satellite():
    region = {"south_deg": 50, "north_deg": 85, "west_deg": 0, "east_deg": 35}
    study = mcsim.MapStudy(**STEADY, map={"region": region, "step_deg": 35}, victim=VICTIM)
    table = checked(run_quietly(study))
    assert table[["latitude_deg", "longitude_deg"]].values.tolist() == [[50, 0], [50, 35]]
    assert table.culprit.tolist() == ["b", "b"]


def test_a_search_says_where_its_margin_is():
    region = {"south_deg": 50, "north_deg": 60, "west_deg": 0, "east_deg": 10}
    search = {"region": region, "gso_west_deg": 0, "gso_east_deg": 10, "step_deg": 10}
    search |= {"resolution_deg": 5, "peaks": 1}
    study = mcsim.WorstCaseStudy(**STEADY, worst_case=search, victim={"frequency_ghz": 12})
    assert checked(run_quietly(study)).worst_latitude_deg.between(50, 60).all()


def test_the_culprit_has_the_largest_share_and_none_is_named_without_shares():
    shares = [[30, 70], [np.nan, np.nan], [100, np.nan]]
    result = mcsim.load_result(DATA / "format-1.nc").assign(
        share_percent=(("criterion", "interferer"), shares), interferer=["a", "b"]
    )
    table = mcsim.summary_table(result)
    assert table.culprit.tolist() == ["b", "", "a"]
    np.testing.assert_array_equal(table.culprit_share_percent, [70, np.nan, 100])


def test_results_of_the_first_release_have_one():
    assert len(checked(mcsim.load_result(DATA / "format-1.nc"))) == 3
    # This one has no criteria, so its rows are those of its levels.
    result = mcsim.load_result(DATA / "format-1-sweep.nc")
    assert (
        mcsim.summary_table(result).level_dbw.tolist() == result.level_dbw.values.ravel().tolist()
    )


def test_anything_else_is_refused():
    with pytest.raises(TypeError, match=r"takes a result of mcsim\.run.*not str"):
        mcsim.summary_table("results/ku-shell.nc")
