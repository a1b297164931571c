"""The formulas of docs/methods/importance-sampling.md, against the code."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.margins.simulated import simulate
from mcsim.orbits import crossings, in_line, selection
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM, verticals
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.law import Given
from mcsim.probability.tilt import Tilt
from tests.estimators import deep_fade

SITES = EARTH_RADIUS_KM * verticals(np.array([[40.0, -4.0], [2.0, 30.0]]))
GSO = GSO_RADIUS_KM * verticals(np.array([[0.0, 13.0]]))
LINES = crossings.Lines(SITES, np.radians([0.2, 30.0]), np.radians([20.0, 3.0]), GSO[None])


def wrapped(angle):
    return (angle + math.pi) % math.tau - math.pi


def offset_density(offset, scale, reach):
    return (abs(offset) <= reach) / (2 * math.log1p(reach / scale) * (abs(offset) + scale))


@pytest.mark.parametrize(
    ("altitude_km", "inclination_deg", "planes", "per_plane", "phasing", "spread_deg"),
    [
        (550, 53, 72, 22, 1, 360),
        (550, 37, 9, 40, 4, 360),
        (1200, 88, 12, 9, 5, 180),
        (8000, 0, 1, 5, 0, 360),
        (20_000, 150, 3, 1, 2, 100),
    ],
)
def test_a_shells_weight_is_a_sum_over_every_satellite(
    altitude_km, inclination_deg, planes, per_plane, phasing, spread_deg
):
    shell = mcsim.Shell(
        altitude_km=altitude_km,
        inclination_deg=inclination_deg,
        planes=planes,
        per_plane=per_plane,
        phasing=phasing,
        node_spread_deg=spread_deg,
    )
    rng, count, spacing = np.random.default_rng(0), 500, math.tau / per_plane
    angles = math.tau * rng.random((count, 1, 3)) * [1, 1, 0]
    density = in_line.aim({0: shell}, angles, LINES, rng.random((count, 4)) * [2, 1, 1, 1])

    inclination, centres = math.radians(inclination_deg), np.empty((2 * len(SITES), 8))
    orbit = (EARTH_RADIUS_KM + altitude_km, math.cos(inclination), math.sin(inclination), 0.0)
    assert crossings.find_centres(orbit, 0.0, spacing, LINES, 0, centres)
    plane, slot = np.divmod(np.arange(planes * per_plane), per_plane)
    along = angles[:, :, 0] + spacing * (slot + phasing * plane / planes)
    node = angles[:, :, 1] + math.radians(spread_deg) * plane / planes
    total = np.zeros(count)
    for own_along, own_node, shear, scale_x, reach_x, scale_y, reach_y, _ in centres:
        x = wrapped(along - own_along)
        y = wrapped(node - own_node + shear * x)
        total += (offset_density(x, scale_x, reach_x) * offset_density(y, scale_y, reach_y)).sum(1)
    ratio = math.tau**2 * total / (len(centres) * planes * per_plane)
    assert density == pytest.approx(ratio, rel=1e-8)


@pytest.mark.parametrize("serving", [1, 2, 3, 5])
def test_a_selection_is_drawn_and_weighted_by_its_products_of_merits(serving):
    powers, count, share = np.array([0.3, 2.0, 0.0, 1.1, 0.7, 1.6]), 40_000, 0.5
    merits, most = (powers / powers.max()) ** 2 + 1e-12, min(serving, 3)

    def products(values, size):
        return sum(map(math.prod, combinations(values, size)))

    start = np.arange(count + 1) * len(powers)
    pool = selection.Pool(start, np.ones(start[-1], dtype=bool), serving)
    weights, keys = np.ones(count), np.random.default_rng(0).integers(2**63, size=count)
    floors = np.full(count, powers.max())  # which halves the share
    serves = selection.favouring(
        pool,
        np.tile(powers, count),
        keys,
        np.full(count, 2 * share),
        np.zeros(count, bool),
        weights,
        floors,
    )
    sets, which, seen = np.unique(
        serves.reshape(count, -1), axis=0, return_inverse=True, return_counts=True
    )
    ratios = [
        np.mean(
            [
                math.comb(len(powers), k)
                / math.comb(serving, k)
                * products(merits[chosen], k)
                / products(merits, k)
                for k in range(1, most + 1)
            ]
        )
        for chosen in sets
    ]
    density = 1 - share + share * np.array(ratios)
    assert weights == pytest.approx(1 / density[which.ravel()], rel=1e-9)
    expected = count * density / math.comb(len(powers), serving)
    assert stats.chisquare(seen, expected).pvalue > 1e-3


@pytest.mark.parametrize(
    ("marks", "shares"), [((), [0.25]), ((1e-3, 0.02), [0.175, 0.15, 0.15])], ids=["plain", "marks"]
)
def test_fractions_of_time_are_drawn_from_the_density_that_weights_them(marks, shares):
    floor, law = 1e-6, Given(lambda percent: -np.log(percent), 300, np.zeros(0))
    fractions, weights = Tilt(floor).draw_for(law, np.random.default_rng(0), 20_000, marks)
    density = np.full(len(fractions), 1 - sum(shares))
    cumulative = density * fractions
    for start, share in zip((0, *marks), shares, strict=True):
        span, beyond = math.log1p((1 - start) / floor), np.maximum(fractions - start, 0)
        density += (fractions >= start) * share / (span * (beyond + floor))
        cumulative += share * np.log1p(beyond / floor) / span
    assert weights == pytest.approx(1 / density, rel=1e-9)
    assert stats.kstest(cumulative, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("is_subset", [False, True])
def test_bounds_come_from_a_beta_distribution_with_one_more_sample(is_subset):
    rng, count = np.random.default_rng(0), 3000
    is_hit, weights = rng.random(count) < 0.02, 0.1 + 1.6 * rng.random(count)
    found = Tail(Histogram.of(10.0 * is_hit, weights, is_subset=is_subset)).fraction(5)
    if is_subset:
        weights = weights / weights.mean()
    hits, misses = weights[is_hit], weights[~is_hit]

    def bound(extra, quantile):
        mean = (hits.sum() + extra) / (count + 1)
        squares = (hits @ hits + extra**2) / (count + 1)
        variance = squares - mean**2
        if is_subset:
            missed = (misses @ misses + (extra == 0)) / (count + 1)
            variance = (1 - mean) ** 2 * squares + mean**2 * missed
        size = (count + 1) * mean * (1 - mean) / variance
        return stats.beta.ppf(quantile, mean * size, (1 - mean) * size)

    expected = hits.sum() / count, bound(0, 0.025), bound(weights.max(), 0.975)
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_stopping_rule_leaves_a_margin_nearly_unbiased():
    study, truth_db = deep_fade(1e-6)
    case = case_of(study)
    # The second look gives about this width, so that chance decides where a run stops.
    settings = (mcsim.RunSettings(seed=seed, precision_db=0.19) for seed in range(100))
    runs = [simulate(case, each, Workers(1)) for each in settings]
    value, low, high = np.transpose([found.margin_db(case.limits) for found, _ in runs])
    bias_db, covered = value.mean() - truth_db, np.sum((low <= truth_db) & (truth_db <= high))
    print(f"bias {bias_db:+.3f} +/- {stats.sem(value):.3f} dB, {covered} of 100 covered")
    assert len({samples for _, samples in runs}) > 1
    assert abs(bias_db) < 0.03
    assert covered >= 88
