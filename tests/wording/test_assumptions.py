"""The assumptions that a report states, and a study as it shows itself."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.report.assumptions import assumptions
from mcsim.report.blocks import Heading, Table
from mcsim.study.provenance import fingerprint, provenance, work_key
from tests.support import STUDIES
from tests.wording.experiment import outcomes

DATA = Path(__file__).parents[1] / "data"
LEVELS = {
    "level": {"type": "level", "i_over_n_db": -12, "percent": 1},
    "mask": {"type": "mask", "i_over_n_db": [-15, -5], "percent": [10, 0.1]},
}
FEW = {
    "run.samples": 2000,
    "interferers.leo.shells[0].planes": 12,
    "interferers.leo.shells[0].per_plane": 12,
    "victim.antenna.diameter_m": 0.6,
}


def load(name, overrides=None):
    return mcsim.load_study(STUDIES / f"{name}.toml", overrides)


def recorded(study):
    """All that a result of the study would say of it, without running it."""
    return xr.Dataset({"warnings": ""}, attrs=provenance(study))


def reloaded(study, path, overrides=None):
    mcsim.save(recorded(study), path)
    return mcsim.load_study(path, overrides)


def rows(study):
    """The name, value and origin of each assumption, by its key."""
    tables = [each for each in assumptions(recorded(study)) if isinstance(each, Table)]
    return {row[-1]: tuple(row[:-1]) for t in tables if t.headings[-1] == "key" for row in t.rows}


def prose(result):
    return " ".join(each for each in assumptions(result) if isinstance(each, str))


def test_values_have_names_units_and_origins_under_their_subjects():
    study = load("ku-shell", {"run.precision_db": 0.1})
    found = rows(study)
    assert found["victim.antenna.diameter_m"] == ("Dish diameter", "1.2 m", "given")
    assert found["victim.station.longitude_deg"][1] == "4° W"
    assert found["interferers.leo.selection"][1] == "any eligible one, at random"
    assert found["interferers.leo.polarisation_isolation_db"][1:] == ("0 dB", "default")
    # These two are given at their defaults' values, in the file and by an override.
    assert found["interferers.leo.co_frequency"][1:] == ("1", "given")
    assert found["run.precision_db"][1:] == ("0.1 dB", "given")
    blocks = list(assumptions(recorded(study)))
    headings = [each for each in blocks if isinstance(each, Heading)]
    assert headings == ["Victim", "Fade", 'Interferer "leo"', "Criteria", "Run"]
    shell = ["550 km", "53°", "72", "22", "1", "360° (default)"]
    assert any(isinstance(each, Table) and each.rows == [shell] for each in blocks)


def test_origins_change_neither_the_fingerprint_nor_the_checkpoint():
    plain, spelt_out = load("ku-shell"), load("ku-shell", {"run.precision_db": 0.1})
    assert rows(plain) != rows(spelt_out)
    assert (fingerprint(plain), work_key(plain)) == (fingerprint(spelt_out), work_key(spelt_out))


@pytest.mark.parametrize("name", ["gso-uplink", "showing", "sweep-avoidance", "ka-rain-check"])
def test_origins_survive_a_stored_result(name, tmp_path):
    study = load(name)
    assert provenance(reloaded(study, tmp_path / "r.nc")) == provenance(study)


def test_a_key_that_is_set_on_a_stored_result_is_given(tmp_path):
    changes = {
        "run.precision_db": 0.1,
        "interferers.leo.stations": [dict(load("ku-shell").victim.station)],
    }
    found = rows(reloaded(load("gso-uplink"), tmp_path / "r.nc", changes))
    assert found["run.precision_db"][2] == "given"
    assert found["run.importance_sampling"][2] == "default"
    assert "gateways.csv" in rows(load("gso-uplink"))["interferers.leo.stations"][1]
    assert "gateways.csv" not in found["interferers.leo.stations"][1]


@pytest.mark.parametrize("name", ["format-1.nc", "format-1-sweep.nc"])
def test_a_first_release_result_claims_no_origins_even_when_run_again(name):
    for result in (mcsim.load_result(DATA / name), recorded(mcsim.load_study(DATA / name))):
        assert "without a record of which values it gave" in prose(result)
        tables = [each for each in assumptions(result) if isinstance(each, Table)]
        assert tables
        assert not any("origin" in each.headings for each in tables)


def test_a_table_of_links_from_the_first_release_shows_its_columns():
    result = recorded(load("showing"))
    del result.attrs["study_origins"]
    table = next(each for each in assumptions(result) if isinstance(each, Table))
    assert ("Column diameter_m", "0.6, 0.75, 0.9, 1.2, 7.3 m", "links.rows") in table.rows
    assert "Where a fade is shared" not in prose(result)


def test_swept_keys_and_the_rows_of_links_show_their_values():
    swept = rows(load("sweep-avoidance"))
    assert swept["interferers.leo.gso_avoidance_deg"][1:] == ("1° to 7° (7 values)", "swept")
    links = rows(load("showing"))
    assert links["victim.frequency_ghz"][1:] == ("11.2, 11.9, 12.4, 19.9 GHz", "each link's row")
    noise = "190, 240 K for 2 links; 150 K (given) for 3 links"
    assert links["victim.noise_temperature_k"][1] == noise
    assert links["victim.budget.losses_db"][1:] == ("0 dB", "default")


def test_an_unused_fade_gets_one_line_unless_any_point_of_a_sweep_uses_it():
    study = load("ku-shell", {"criteria": LEVELS})
    assert not any(key.startswith("fade") for key in rows(study))
    assert "gives fade, which the findings do not depend on" in prose(recorded(study))
    outage = {"type": "objective", "cn_db": 8, "percent": 1}
    for sweep in ({"criteria.level": [LEVELS["level"], outage]}, {"fade.shared": [False, True]}):
        assert "fade.model" in rows(mcsim.Sweep(study, sweep))


def test_only_the_sentences_that_apply_are_stated():
    snapshots, stepped = (prose(recorded(load(name))) for name in ("ku-shell", "elements"))
    assert "in snapshots" in snapshots
    assert "through time, so" not in snapshots
    assert "in snapshots" not in stepped
    assert "through time, so" in stepped


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("ku-shell", FEW | {"criteria": LEVELS}),
        ("s1427-coupler", {"run.samples": 20, "gain_drift_percent": 0}),
    ],
)
def test_changing_a_value_that_is_left_out_changes_nothing(name, overrides):
    assert set(outcomes(load(name, overrides)).values()) == {"same", "refused"}


def test_the_experiment_notices_a_value_that_matters():
    found = outcomes(load("s1427-switch", {"run.samples": 20}), [("antenna_temperature_k",)])
    assert found == {"antenna_temperature_k": "differs"}


def test_a_study_shows_itself_briefly_and_escapes_its_text():
    study = load("uplink-1000", {"title": "<b>A & B</b>"})
    assert str(study) == repr(study)
    assert "1,000; latitude" in repr(study)
    assert "terminals-1000.csv" in repr(study)
    assert len(repr(study)) < 5000
    assert "&lt;b&gt;A &amp; B&lt;/b&gt;" in study._repr_html_()
    assert "<b>" not in study._repr_html_()
    assert "Sweep of 21 points" in load("sweep-avoidance")._repr_html_()


class Drizzle(mcsim.Fade):
    depth_db: float = 2

    def exceeded_db(self, percent):
        return np.full_like(percent, self.depth_db)


def test_a_study_from_python_tells_its_defaults_and_shows_a_users_model_whole():
    study = mcsim.SharingStudy(
        fade=Drizzle(),
        interferers={"a": mcsim.ConstantInterferer(i_over_n_db=-20, percent=100)},
        criteria={"b": mcsim.Objective(degradation_db=5, percent=1)},
    )
    found = rows(study)
    assert found["fade.depth_db"] == ("Depth", "2 dB", "default")
    assert "fade.medium_temperature_k" in found
    assert [found[f"interferers.a.{key}"][2] for key in ("type", "percent", "count")] == [
        *("given", "given", "default")
    ]
