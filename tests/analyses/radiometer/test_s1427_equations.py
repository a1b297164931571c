"""The formulas that no printed example touches, each against plain arithmetic."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import load_matrix
from mcsim.analyses.noise_rise.study import model_of
from mcsim.analyses.radiometer.payload_study import simulated_payload
from mcsim.analyses.radiometer.theory import Theory, frames_for

# The pfd is highest in turn: in a narrow overlap; just outside the band; at each end of the band.
PLANS = [
    [(5180, 20), (5199.4, 20)],
    [(5180, 20), (5251, 4)],
    [(5180, 60), (5248.9, 0.4)],
    [(5180, 60), (5097.2, 0.4)],
]


def overlap(centre, width, other_centre, other_width):
    top = np.minimum(centre + width / 2, other_centre + other_width / 2)
    return np.maximum(top - np.maximum(centre - width / 2, other_centre - other_width / 2), 0)


@pytest.mark.parametrize("plan", PLANS)
def test_two_classes_in_a_town_against_a_sum_over_each_kind_of_device(plan):
    shared = {"activity_percent": 40, "eirp_dbm": [20, 30], "eirp_percent": [75, 25], "loss_db": 2}
    shared |= {"indoor_percent": 80, "building": {"model": "fixed", "loss_db": 10}}
    shared["elevation_gain"] = {"angle_deg": [0, 90], "gain_db": [0, -9]}
    devices = {
        str(percent): shared | {"percent": percent, "channels_mhz": [at], "bandwidth_mhz": width}
        for percent, (at, width) in zip((30, 70), plan, strict=True)
    }
    town = {"model": "table", "latitude_deg": [5], "longitude_deg": [7], "devices": [50]}
    satellite = {"antenna": {"pattern": "isotropic", "gain_dbi": 3}, "link_noise_percent": 40}
    study = mcsim.NoiseRiseStudy(satellite=satellite, deployment=town, devices=devices)
    model, overhead = model_of(study), np.array([[5.0, 7.0]])

    centres_mhz, windows_mhz = 5105.21 + 19.38 * np.arange(8), np.arange(5097.46, 5248.625, 0.01)
    rise_per_pfd = 10**0.3 * (299.792458 / centres_mhz) ** 2 / (4 * math.pi)
    rise_per_pfd /= 1.380649e-23 * 550 * 16.5e6
    mean = squares = pfd = 0.0
    for (share, (at, width)), (part, watts), (where, through) in itertools.product(
        zip((0.3, 0.7), plan, strict=True), [(0.75, 0.1), (0.25, 1)], [(0.8, 0.1), (0.2, 1)]
    ):
        count = 50 * 0.4 * share * part * where
        density = watts * through * 10**-1.1 / (4 * math.pi * 1414e3**2) / width
        rise = density * overlap(at, width, centres_mhz, 16.5) * rise_per_pfd
        mean, squares = mean + count * rise, squares + count * rise**2
        pfd = pfd + count * density * overlap(at, width, windows_mhz, 1)

    terms = Field(model).at(overhead)
    assert model.rises(terms)[0] / mean.max() == pytest.approx(mean / mean.max(), abs=1e-5)
    found = model.channel_weights(2) @ Field(model, order=2).at(overhead)[0]
    assert found / squares.max() == pytest.approx(squares / squares.max(), abs=1e-5)
    loads = {name: load(terms)[0] for name, load in load_matrix(study.limits, model).items()}
    assert loads["pfd"] * 10**-12.4 / pfd.max() == pytest.approx(1, rel=1e-5)
    assert loads["channel-5"] * 0.03 / mean[4] == pytest.approx(1, rel=1e-5)
    at_limit = 0.4 * mean / loads["capacity"]
    assert np.mean(at_limit / (1 + at_limit)) == pytest.approx(0.01, rel=1e-5)


def payload_of(design, **keys):
    return simulated_payload(mcsim.RadiometerStudy(design=design, i_over_n_percent=0, **keys))


@pytest.mark.parametrize(("design", "bandwidth_mhz"), [("switch", 0.15), ("coupler", 2)])
def test_the_expansions_against_quadrature_over_the_six_powers(design, bandwidth_mhz):
    keys = {"noise_slope_percent": 8, "bandwidth_mhz": bandwidth_mhz, "bits": 24}
    rises = np.r_[0.01, 0, 0, 0, 0, 0, 0, 0.5]
    theory = Theory(payload_of(design, **keys), rises, 2)

    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    which = np.array(list(itertools.product(range(5), repeat=6)))
    errors = 1 + nodes[which] / math.sqrt(2 * bandwidth_mhz * 25_000)
    chances = np.prod(weights[which] / weights.sum(), axis=1)
    true_k = np.array([550 * 1.01, 550 * 1.08, 550 * 1.56 * 1.5])
    signal = true_k * errors[:, :3]
    reference = (
        550 * errors[:, 3:] if design == "switch" else (true_k + 200) * errors[:, 3:] - signal
    )
    first, second, own = (signal / reference).T
    noise = first + 7 * (second - first)
    error = own / noise - 1.5
    assert theory.bias[-1] == pytest.approx(chances @ error, rel=0.002)
    assert theory.squared_error[-1] == pytest.approx(chances @ error**2, rel=0.01)
    if design == "coupler":
        mean_k, variance = (each[-1] for each in theory.interference_k())
        level_k = 200 * (own - noise)
        assert mean_k == pytest.approx(chances @ level_k, abs=0.01)
        assert variance == pytest.approx(chances @ (level_k - mean_k) ** 2, rel=0.01)


def test_the_error_and_an_alarms_chance_from_the_covariance_of_the_halves():
    keys = {"gain_drift_percent": 0.3, "gain_drift_hz": 2, "bits": 9, "channel_gain_db": [-3] * 8}
    payload, rises = payload_of("switch", **keys), np.r_[0, 0, 0, [0.03] * 5]
    halves = np.arange(6)
    covariance = 0.003**2 * np.exp(-math.tau * 2 * 0.025 * np.abs(halves - halves[:, None]))
    signs = (-1.0) ** halves / 3
    steps = 10**-0.3 * np.array([550, 566.5]) / (1100 / 512)
    clean, hit = 1 / 412_500 + 1 / (12 * steps**2)
    of_clean, of_hit = signs @ covariance @ signs + (clean + np.array([clean, hit])) / 3

    theory = Theory(payload, rises, 3)
    error = 1.03 * math.sqrt(of_hit + 85 * of_clean)
    assert theory.first_order_error[-1] == pytest.approx(error)
    spread = math.sqrt(1.03**2 * of_hit + 1.01**2 * 85 * of_clean)
    assert theory.chance_above(0.01)[-1] == pytest.approx(stats.norm.cdf(0.02 / spread))
    assert frames_for(payload, rises, 1.02 * error)[-1] == 3
    assert frames_for(payload, rises, 1e-12)[-1] == math.inf
