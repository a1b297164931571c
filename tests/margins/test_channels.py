"""Bent pipes, fades that follow the elevation, throughput, and the criteria built on them."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mcsim
from mcsim.analyses.sharing.case import case_of, channel_of
from mcsim.itu import s2131
from tests.support import (
    EQUATOR,
    KU_SHELL,
    STUDIES,
    equator_i_over_n_db,
    fade_db,
    margins,
    refusal,
    run_file,
    sharing,
)

# Exceeds x dB for 10^(1 - x/5) % of the time.
TABLE = {"model": "table", "degradation_db": [0, 40], "percent": [10, 1e-7]}
NONE = {"model": "none"}


def exceeds(level_db):
    return np.where(level_db > 0, 0.1 * 10 ** (-np.maximum(level_db, 0) / 5), 1.0)


def over_fade(function, points=()):
    """The mean of a function of the table's fade."""

    def wet(x):
        return 0.1 * math.log(10) / 5 * 10 ** (-x / 5) * function(x)

    return 0.9 * function(0) + integrate.quad(wet, 0, 40, points=points or None, limit=300)[0]


def assert_both_match(result, expected, atol=0.01):
    assert result.margin_db.values[0, 0] == pytest.approx(expected, abs=atol)
    # Twice the 95 % interval, as many tests share this check.
    low, high = result.margin_low_db.values[0], result.margin_high_db.values[0]
    assert low - (high - low) / 2 <= expected <= high + (high - low) / 2 < low + 1


def pipe(transponder):
    # A quarter of the noise is the uplink's, and the whole link has 15 dB.
    uplink = {"clear_sky_cn_db": 15 - 10 * math.log10(0.25)}
    return {
        "direction": "bent-pipe",
        "transponder": transponder,
        "uplink": uplink,
        "clear_sky_cn_db": 15 - 10 * math.log10(0.75),
    }


STEADY = {
    "up": mcsim.ConstantInterferer(i_over_n_db=-3, hop="uplink"),
    "down": mcsim.ConstantInterferer(i_over_n_db=-10, hop="downlink"),
}


@pytest.mark.parametrize("transponder", ["linear", "constant-output"])
def test_a_bent_pipe_with_two_fades_matches_an_integral(transponder):
    def outage(rise_db):
        up, down = (1 + 10 ** ((level + rise_db) / 10) for level in (-3, -10))

        def given_downlink(x):
            own = 0.75 * down * 10 ** (x / 10)
            room = 10 / (0.25 * up + own) if transponder == "linear" else (10 - own) / (0.25 * up)
            return float(exceeds(10 * math.log10(max(room, 1e-9))))

        return over_fade(given_downlink, [10 * math.log10((10 - 0.25 * up) / (0.75 * down))])

    criteria = {"a": mcsim.Objective(cn_db=5, percent=0.4)}
    result = sharing(
        STEADY, criteria, 1_000_000, victim=pipe(transponder), fade=TABLE, uplink_fade=TABLE
    )
    assert_both_match(result, optimize.brentq(lambda rise: outage(rise) - 0.004, -20, 12))
    at_10_db = result.degradation_percent.sel(degradation_db=10).values
    assert at_10_db == pytest.approx(100 * outage(0), rel=0.02)


def test_a_bent_pipes_i_over_n_weighs_each_hop_by_its_noise():
    result = sharing(
        STEADY, {"a": mcsim.Level(i_over_n_db=0, percent=1)}, 1000, victim=pipe("linear")
    )
    np.testing.assert_allclose(
        result.margin_db, -10 * math.log10(0.25 * 10**-0.3 + 0.075), atol=1e-5
    )


def test_a_bent_pipe_with_a_perfect_uplink_is_its_downlink():
    victim = {
        "direction": "bent-pipe",
        "transponder": "linear",
        "clear_sky_cn_db": 15,
        "uplink": {"clear_sky_cn_db": 70},
    }
    interferer = {"type": "lognormal", "median_i_over_n_db": -20, "sigma_db": 6}
    criteria = {
        "a": mcsim.AddedUnavailability(cn_db=7, percent=0.01),
        "b": mcsim.Throughput(percent=1),
    }
    alone = sharing({"i": interferer}, criteria, 10, victim={"clear_sky_cn_db": 15}, fade=TABLE)
    piped = sharing(
        {"i": interferer | {"hop": "downlink"}},
        criteria,
        10,
        victim=victim,
        fade=TABLE,
        uplink_fade=NONE,
    )
    assert margins(piped, "analytic") == pytest.approx(margins(alone, "analytic"), abs=0.01)


def test_a_tracking_victims_fade_follows_the_elevation_and_gaps_are_reported():
    # Four equatorial satellites at 1,000 km, used from 20 degrees up.
    radius = 6378.145 + 1000
    reach = math.radians(70) - math.asin(6378.145 / radius * math.cos(math.radians(20)))
    ring = [{"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 4}]
    victim = {
        "station": {"latitude_deg": 0, "longitude_deg": 0},
        "tracking": {"shells": ring, "selection": "highest", "min_elevation_deg": 20},
    }

    def outage(rise_db):
        room_db = 12 - 10 * math.log10(1 + 10 ** (rise_db / 10))

        def at(central):
            elevation = math.atan2(
                radius * math.cos(central) - 6378.145, radius * math.sin(central)
            )
            return exceeds(room_db * math.sin(elevation) / 0.5)

        return integrate.quad(at, 0, reach)[0] / reach

    criteria, fade = (
        {"a": mcsim.Objective(degradation_db=12, percent=0.2)},
        TABLE | {"reference_elevation_deg": 30},
    )
    result = sharing(
        {"i": mcsim.ConstantInterferer(i_over_n_db=0)},
        criteria,
        1_500_000,
        victim=victim,
        fade=fade,
    )
    assert_both_match(
        result, optimize.brentq(lambda rise: outage(rise) - 0.002, -20, 11), atol=0.02
    )
    gap_percent = 100 * (1 - reach / (math.pi / 4))
    assert result.unserved_percent.values == pytest.approx(gap_percent, abs=0.15)
    assert result.unserved_low_percent < result.unserved_percent[1] < result.unserved_high_percent


def test_rain_on_a_tracking_victim_lies_between_that_at_its_lowest_and_highest():
    study = mcsim.load_study(STUDIES / "ngso-fcc.toml", {"fade.sky_noise": False})
    fades = channel_of(study)._fades
    levels = [fade.level(np.array(0.001)) for fade in fades]
    site = {"station": study.victim.station, "frequency_ghz": 19}
    low, high = (
        fade_db(mcsim.P618Fade(polarisation="circular", elevation_deg=e), 0.1, **site)
        for e in (25, 29)
    )
    assert len(fades) > 12
    assert low > levels[0] > high > levels[-1]


def test_a_fade_that_cannot_follow_the_elevation_says_so():
    result = run_file(
        STUDIES / "ngso-fcc.toml", {"fade": TABLE, "run": {"samples": 100, "precision_db": 10}}
    )
    assert "the same at every elevation" in result.warnings.item()


def test_the_s2131_curve_at_its_joints():
    found = s2131.efficiency(np.array([-9, -8.9, -2.5, 0, 10, 25.02, 40]))
    assert found == pytest.approx([0, 0.1066, 0.2996, 0.5933, 2.2813, 5.944, 5.944], abs=2e-4)


MODES = {"cn_db": [1, 6, 9.5, 4, 7], "efficiency": [1, 2, 3, 1.5, 1.8]}


@pytest.mark.parametrize("modes", [None, MODES], ids=["S.2131", "table"])
def test_the_loss_of_throughput_matches_an_integral(modes):
    def efficiency(cn_db):
        if modes is None:
            return s2131.efficiency(cn_db)
        return np.select([cn_db >= 9.5, cn_db >= 6, cn_db >= 4, cn_db >= 1], [3, 2, 1.5, 1])

    fades = np.append(0, np.arange(0.002, 40, 0.004))
    shares = np.append(0.9, -np.diff(0.1 * 10 ** (-np.linspace(0, 40, 10_001) / 5)))
    powers_db = stats.norm(-10, 5).ppf(np.linspace(0, 1, 801)[1::2])

    def loss(rise_db):
        losses_db = 10 * np.log10(1 + 10 ** ((powers_db + rise_db) / 10))
        if modes:  # steps need the interferer's exact tail
            rooms = [12 - threshold - fades for threshold in (1, 4, 6, 9.5)]
            tails = [
                np.where(
                    r > 0,
                    stats.norm(rise_db - 10, 5).sf(
                        10 * np.log10(np.maximum(10 ** (r / 10) - 1, 1e-30))
                    ),
                    0,
                )
                for r in rooms
            ]
            return shares @ (np.array([1, 0.5, 0.5, 1]) @ tails) / (shares @ efficiency(12 - fades))
        return 1 - shares @ efficiency(12 - fades[:, None] - losses_db).mean(axis=1) / (
            shares @ efficiency(12 - fades)
        )

    criteria = {"a": mcsim.Throughput(percent=3, modes=modes)}
    result = sharing(
        {"i": stats.norm(-10, 5)}, criteria, 1_000_000, victim={"clear_sky_cn_db": 12}, fade=TABLE
    )
    assert_both_match(result, optimize.brentq(lambda rise: loss(rise) - 0.03, -10, 10, xtol=1e-3))
    assert result.limit_found_percent.values[0] == pytest.approx(100 * loss(0), rel=0.02)


def test_the_fcc_sets_are_their_members():
    plain = {
        "throughput": {"type": "throughput", "percent": 3},
        "unavailability": {"type": "added-unavailability", "cn_db": 6, "percent": 0.1},
        "long-term": {"type": "level", "i_over_n_db": -10.5, "percent": 20},
    }
    named = {"type": "FCC", "order": "26-26", "cn_db": 6}
    criteria = plain | {"acm": named, "fixed": named | {"adaptive_coding": False}}
    result = run_file(EQUATOR, {"criteria": criteria, "run.precision_db": 1})
    found = margins(result, "analytic")
    assert [found[f"acm/{name}"] for name in ("throughput", "unavailability")] == [
        found["throughput"],
        found["unavailability"],
    ]
    assert (found["fixed/long-term"], "fixed/throughput" in found) == (found["long-term"], False)
    assert result.verdict.sel(criterion="acm/arc-avoidance") == "fail"
    avoiding = run_file(
        EQUATOR, {"criteria": {"a": named}, "interferers.ring.gso_avoidance_deg": 3}
    )
    assert avoiding.verdict.sel(criterion="a/arc-avoidance") == "pass"


def test_the_2024_set_has_three_percent_and_four_tenths():
    case = case_of(mcsim.load_study(STUDIES / "ngso-fcc.toml", {"fade": NONE}))
    assert [limit.fraction for limit in case.limits] == [0.03, 0.004]


def test_epfd_is_the_pfd_weighed_by_the_relative_gain():
    mask = {"epfd_dbw_m2": [-150, -140], "not_exceeded_percent": [98, 99.5], "bandwidth_khz": 40}
    result = run_file(
        EQUATOR, {"criteria": {"a": {"type": "epfd", "mask": mask}}, "run.precision_db": 0.01}
    )
    # Rows, and the points between them.
    levels, fractions = np.linspace(-150, -140, 41), np.geomspace(0.02, 0.005, 41)
    relative = np.array([equator_i_over_n_db(each) - equator_i_over_n_db(0) for each in fractions])
    expected = np.min(levels - (-130 + 10 * math.log10(0.04) + relative))
    assert margins(result, "analytic")["a"] == pytest.approx(expected, abs=0.005)
    assert result.criterion_quantity.item().startswith("epfd in 40 kHz exceeded for")
    assert "not an S.1503 examination" in result.warnings.item()


@pytest.mark.parametrize(
    ("diameter", "level", "percent"),
    [(0.6, -174, 10), (1.2, -164, 0.046), (3, -168, 0.029), (10, -172.5, 0.01)],
)
def test_table_22_1a_is_chosen_by_the_dish(diameter, level, percent):
    study = mcsim.load_study(
        KU_SHELL, {"victim.antenna.diameter_m": diameter, "criteria": {"a": {"type": "epfd"}}}
    )
    limits = case_of(study).limits
    (limit,) = (each for each in limits if abs(each.terms.convert(each.level_db) - level) < 0.005)
    assert 100 * limit.fraction == pytest.approx(percent)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"victim.antenna.diameter_m": 0.9}, "Table 22-1A is for S.1428 dishes"),
        ({"interferers.ring.polarisation_isolation_db": 3}, "cannot count interferers.ring"),
        (
            {
                "criteria.a.mask": {
                    "epfd_dbw_m2": [-170, -160],
                    "not_exceeded_percent": [10, 1],
                    "bandwidth_khz": 40,
                }
            },
            "time that each level is not exceeded",
        ),
        (
            {
                "criteria.a": {"type": "throughput", "percent": 3},
                "victim.clear_sky_cn_db": -10,
                "criteria.added": None,
                "criteria.objective": None,
            },
            "carries nothing",
        ),
    ],
)
def test_faults(changes, words):
    assert words in refusal(EQUATOR, {"criteria.a": {"type": "epfd"}} | changes)
