import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.probability.reservoir import Reservoir

STEPS = np.arange(60_000)
LEVELS_DB = np.random.default_rng(1).normal(-20, 3, (2, len(STEPS)))


def sampled(rows):
    return Reservoir.of(STEPS[rows], LEVELS_DB[:, rows], LEVELS_DB[:, rows])


@settings(max_examples=10)
@given(st.lists(st.integers(0, len(STEPS)), max_size=5))
def test_the_sample_is_the_same_however_the_steps_are_divided(cuts):
    whole = sampled(STEPS)
    summed = sum(map(sampled, np.split(STEPS, sorted(cuts))), Reservoir())
    np.testing.assert_array_equal(summed.steps, whole.steps)
    np.testing.assert_array_equal(summed.weights, whole.weights)


@pytest.mark.parametrize("series", [0, 1])
def test_rare_levels_are_all_kept_and_common_ones_are_counted_by_weight(series):
    kept, own = sampled(STEPS), LEVELS_DB[series]
    assert len(kept.steps) < len(STEPS) / 5
    assert set(STEPS[own > -10]) <= set(kept.steps)
    for level_db in (-20, -16, -13):
        above = kept.weights[kept.values[series] > level_db].sum()
        assert above == pytest.approx(np.count_nonzero(own > level_db), rel=0.1)
