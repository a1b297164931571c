"""No cache, label or fingerprint takes one input for another."""

import functools
import json
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.study.provenance import fingerprint
from tests.support import EQUATOR, STUDIES, TRAPS, run_file, run_quietly

LEVEL = {"a": mcsim.Level(i_over_n_db=-12.2, percent=20)}


def study_of(interferer):
    return mcsim.SharingStudy(interferers={"a": interferer}, criteria=LEVEL, run={"samples": 20000})


def swept(interferer, key, values):
    return run_quietly(mcsim.Sweep(study_of(interferer), {key: values}))


def bursts(share):
    return stats.rv_discrete(values=([-40, -5], [1 - share, share]))


class Steady(mcsim.StatisticalInterferer):
    level_db: float = -40
    most_db: float | None = -20
    _gain_db: float = 0

    def exceeded_db(self, percent):
        most_db = np.inf if self.most_db is None else self.most_db
        return np.full(np.shape(percent), min(self.level_db, most_db) + self._gain_db)


def by_private_state(level_db):
    model = Steady()
    model._gain_db = level_db + 40
    return model


def by_closure(level_db):
    class Own(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            return np.full(np.shape(percent), level_db)

    return Own()


def by_class_attribute(level_db):
    class Own(mcsim.StatisticalInterferer):
        level = staticmethod(lambda at=level_db: at)

        def exceeded_db(self, percent):
            return np.full(np.shape(percent), self.level())

    return Own()


class Holding(mcsim.StatisticalInterferer):
    held: object

    def exceeded_db(self, percent):
        return np.full(np.shape(percent), self.held[1000])


def by_array(level_db):
    """The arrays differ only in an entry that printing them leaves out."""
    return Holding(held=np.where(np.arange(2000) == 1000, level_db, 0.0))


def calling(function):
    class Own(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            return np.full(np.shape(percent), function())

    return Own()


def by_wrapper(level_db):
    return calling(functools.update_wrapper(functools.partial(float, level_db), bursts))


def by_function_attribute(level_db):
    def level():
        return level.db

    level.db = level_db
    return calling(level)


def by_operator(level_db):
    class Level:
        def __float__(self):
            return level_db

    return calling(functools.partial(float, Level()))


def with_a_lock(level_db):
    model = by_private_state(level_db)
    model._lock = threading.Lock()
    return model


def test_a_sweep_tells_apart_distributions_whose_quantiles_mostly_agree():
    result = swept(stats.norm(), "interferers.a.distribution", [bursts(0.15), bursts(0.25)])
    assert result.margin_db.values.ravel() == pytest.approx([27.8, 27.8, -7.2, -7.2], abs=0.01)
    assert result["interferers.a.distribution"].values.tolist() == ["rv_sample #1", "rv_sample #2"]


@pytest.mark.parametrize(
    "make",
    [
        by_private_state,
        by_closure,
        by_class_attribute,
        by_array,
        by_wrapper,
        by_function_attribute,
        by_operator,
        with_a_lock,
    ],
)
def test_a_users_models_with_the_same_keys_are_told_apart(make):
    models = [make(-40.0), make(-5.0)]
    found = swept(models[0], "interferers.a", models).margin_db.values.ravel()
    assert found == pytest.approx([27.8, 27.8, -7.2, -7.2], abs=0.01)
    assert fingerprint(study_of(models[0])) != fingerprint(study_of(models[1]))


@pytest.mark.parametrize(
    "make", [by_private_state, by_closure, by_array, by_wrapper, lambda _: bursts(0.1)]
)
def test_equal_models_have_one_fingerprint_before_and_after_a_run(make):
    assert fingerprint(study_of(make(-5.0))) == run_quietly(study_of(make(-5.0))).study_sha256


def test_a_sweep_over_distributions_has_labels_and_a_fingerprint_that_last():
    one, other = (
        swept(stats.norm(), "interferers.a", [stats.norm(-20, 3), stats.norm(-20, scale=4)])
        for _ in range(2)
    )
    assert one["interferers.a"].values.tolist() == ["norm(-20, 3)", "norm(-20, scale=4)"]
    assert one.study_sha256 == other.study_sha256


def test_sweeping_one_key_of_a_users_model_keeps_another_that_is_none():
    result = swept(Steady(most_db=None), "interferers.a.level_db", [-5, -6])
    assert result.margin_db.values.ravel() == pytest.approx([-7.2, -7.2, -6.2, -6.2], abs=0.01)


def test_a_sweep_that_would_lose_private_state_is_refused():
    with pytest.raises(mcsim.StudyError, match=r"interferers\.a: holds _gain_db"):
        swept(by_private_state(-5), "interferers.a.level_db", [-40, -41])


def test_a_copy_with_another_distribution_drops_the_old_table():
    first = mcsim.ScipyInterferer(distribution=stats.norm(-20))
    second = first.model_copy(update={"distribution": stats.norm(-5)})
    assert second.exceeded_db(np.array([50.0])) == pytest.approx(-5, abs=1e-3)


def test_a_sweep_keeps_no_geometry_from_another_of_a_users_antennas():
    def antenna(gain_dbi):
        class Flat(mcsim.Antenna):
            def off_axis_gain_dbi(self, angle_deg, frequency_ghz):
                return np.full(np.shape(angle_deg), gain_dbi)

        return Flat()

    study = mcsim.load_study(EQUATOR, {"run.samples": 2000})
    result = run_quietly(mcsim.Sweep(study, {"victim.antenna": [antenna(0.0), antenna(-7.0)]}))
    before, after = result.margin_db.values
    assert after - before == pytest.approx(7, abs=0.02)


def test_telemetry_that_changes_after_loading_is_refused(tmp_path):
    for name in ("telemetry.toml", "telemetry.csv"):
        shutil.copy(STUDIES / name, tmp_path)
    study, file = mcsim.load_study(tmp_path / "telemetry.toml"), tmp_path / "telemetry.csv"
    file.write_text("\n".join(file.read_text().splitlines()[:-1]))
    with pytest.raises(mcsim.StudyError, match="has changed since the study was loaded"):
        run_quietly(study)


def test_a_result_records_sgp4_and_the_editions_of_the_propagation_models():
    versions = json.loads(run_quietly(study_of(Steady())).attrs["versions"])
    assert "sgp4" in versions
    assert {"P.618-13", "P.837-7"} < set(versions["propagation"].split(", "))


# A new process, so that the editions are changed, and the threads start, before any map is loaded.
IN_TWO_THREADS = """
import json, sys
from concurrent.futures import ThreadPoolExecutor
import mcsim
from itur.models import itu837, itu838

itu837.change_version(6)
itu838.change_version(2)

def margin_db(_):
    study = mcsim.load_study(sys.argv[1], {"criteria.availability.degradation_db": 16})
    return float(mcsim.run(study, jobs=1).margin_db[0, 0])

with ThreadPoolExecutor(2) as pool:
    found = list(pool.map(margin_db, range(2)))
print(json.dumps([found, itu837.get_version(), itu838.get_version()]))
"""


def test_two_threads_with_gas_get_the_pinned_editions_whatever_itur_was_set_to():
    path = TRAPS / "p618-gas-and-cloud.toml"
    done = subprocess.run([sys.executable, "-c", IN_TWO_THREADS, path], capture_output=True)
    assert done.returncode == 0, done.stderr
    expected = float(run_file(path, {"criteria.availability.degradation_db": 16}).margin_db[0, 0])
    assert json.loads(done.stdout) == [[expected, expected], 6, 2]
