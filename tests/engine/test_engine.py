import joblib
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.engine.chunks import Chunk, rounds
from tests.support import EQUATOR, KU_SHELL, run_file, run_quietly


@given(st.integers(1, 10**9))
def test_rounds_hold_the_samples_asked_for_in_numbered_chunks(samples):
    chunks = [chunk for chunks in rounds(0, samples) for chunk in chunks]
    assert sum(sum(chunk.blocks()) for chunk in chunks) == samples
    assert [chunk.index for chunk in chunks] == list(range(len(chunks)))


def test_streams_differ_by_seed_chunk_and_source():
    chunks = [Chunk(seed, index, 1) for seed in (0, 1) for index in (0, 1)]
    assert len({chunk.stream(name).random() for chunk in chunks for name in "ab"}) == 8


def test_one_seed_gives_identical_numbers_for_any_jobs_and_backend():
    changes = {"run.precision_db": 0.12, "criteria.availability": None}
    alone = run_file(KU_SHELL, changes, jobs=1)
    xr.testing.assert_identical(alone, run_file(KU_SHELL, changes, jobs=2))
    with joblib.parallel_config(backend="loky"):
        xr.testing.assert_identical(alone, run_file(KU_SHELL, changes, jobs=3))


def test_another_seed_changes_the_simulation_alone():
    change = run_file(EQUATOR, {"run.seed": 2}).margin_db - run_file(EQUATOR).margin_db
    analytic, simulated = change.T
    assert (analytic == 0).all()
    assert (simulated != 0).all()


def test_sampling_stops_soon_after_the_precision_is_met():
    result = run_file(EQUATOR, {"run": {"precision_db": 0.2}})
    widest = float((result.margin_high_db - result.margin_low_db).max()) / 2
    assert 0.14 < widest <= 0.2
    assert result.precision_met.all()


def test_max_samples_comes_first_and_says_so():
    study = mcsim.load_study(EQUATOR, {"run": {"max_samples": 70_001, "precision_db": 0.01}})
    with pytest.warns(mcsim.StudyWarning, match="stopped at max_samples = 70,001"):
        result = mcsim.run(study, jobs=1)
    assert result.samples == 70_001
    assert not result.precision_met.any()


def test_a_users_own_antenna_runs_in_parallel():
    class Flat(mcsim.Antenna):
        level_dbi: float

        def off_axis_gain_dbi(self, angle_deg, frequency_ghz):
            return np.full(angle_deg.shape, self.level_dbi)

    changes = {"victim.antenna": Flat(level_dbi=7), "run.samples": 1_500_000}
    with joblib.parallel_config(backend="loky"):
        result = run_quietly(mcsim.load_study(EQUATOR, changes), jobs=2)
    # -130 dB(W/m^2) + 7 dBi - 43.039 dB(m^2) + 145.589 dB(1/W)
    np.testing.assert_allclose(result.margin_db.sel(criterion="level"), 20.45, atol=0.001)
    assert "Flat" in result.attrs["study"]
