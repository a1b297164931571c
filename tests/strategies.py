"""Hypothesis strategies for the tests."""

import numpy as np
from hypothesis import strategies as st

from mcsim.probability.distribution import Distribution

seeds = st.integers(0, 2**32)
latitudes = st.sampled_from([0, 90, -90, 81.2]) | st.floats(-90, 90)


@st.composite
def distributions(draw, silent=False):
    """Atoms and cells between -20 and 20 dB, with masses down to 1e-12."""
    weights = st.floats(-12, 0).map(lambda exponent: 10**exponent)
    levels = st.integers(-20_000, 20_000).map(lambda step: step / 1000)
    atoms = draw(st.lists(levels, min_size=1, max_size=4)) + [-np.inf] * silent
    edges = sorted(draw(st.lists(levels, max_size=5, unique=True)))
    low, high = atoms + edges[:-1], atoms + edges[1:]
    mass = np.array([draw(weights) for _ in low])
    return Distribution.from_pieces(low, high, mass / mass.sum())
