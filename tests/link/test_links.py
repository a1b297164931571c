"""Each direction and each kind of emission against a link budget that is worked out here."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from tests import twin
from tests.support import STUDIES, margins, refusal, run_file, scene_of, sharing

EARTH_KM, GSO_HEIGHT_KM = 6378.145, 42164.2 - 6378.145
HERE = {"latitude_deg": 0, "longitude_deg": 30}
OVERHEAD = {"longitude_deg": 30}
RING = [{"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 12}]
DISH = mcsim.S465Antenna(diameter_m=2, gain_dbi=45)
BEAM = mcsim.S672Antenna(gain_dbi=35, beamwidth_deg=3)
RECEIVER = {"frequency_ghz": 14, "noise_temperature_k": 400, "station": HERE}
TRACKING = {"shells": RING, "selection": "highest"}
LEO = {"type": "constellation", "shells": RING, "selection": "highest"}
GSO = {"type": "gso", "satellite": OVERHEAD}


def budget_db(eirp_dbw_mhz, range_km, gain_dbi):
    """Friis: I/N at 14 GHz and 400 K."""
    loss_db = 92.4478 + 20 * math.log10(14 * range_km)
    return eirp_dbw_mhz - loss_db + gain_dbi - (-228.599 + 10 * math.log10(400) + 60)


def peak_db(victim, interferer):
    """The I/N exceeded for one part in 10^6, which is in line to a thousandth of a dB."""
    criteria = {"peak": mcsim.Level(i_over_n_db=0, percent=1e-4)}
    result = sharing(
        {"i": interferer},
        criteria,
        200_000,
        victim=RECEIVER | victim,
        run={"samples": 200_000, "precision_db": 10},
    )
    # The simulation's bound is its strongest sample.
    assert -result.margin_high_db.item() == pytest.approx(
        -margins(result, "analytic")["peak"], abs=0.02
    )
    return -margins(result, "analytic")["peak"]


DOWN, UP = {"antenna": DISH}, {"direction": "uplink", "antenna": BEAM}
SPACE = {"eirp_dbw_mhz": 10}
QUIET = {"sidelobe_db": -300}
EARTH = {"eirp_dbw_mhz": 40, "antenna": DISH}


@pytest.mark.parametrize(
    ("victim", "interferer", "expected"),
    [
        (DOWN | {"satellite": OVERHEAD}, LEO | SPACE | QUIET, budget_db(10, 1000, 45)),
        (
            DOWN | {"pointing": {"azimuth_deg": 90, "elevation_deg": 90}},
            LEO | SPACE | QUIET,
            budget_db(10, 1000, 45),
        ),
        (DOWN | {"tracking": TRACKING}, GSO | SPACE, budget_db(10, GSO_HEIGHT_KM, 45)),
        (DOWN | {"satellite": OVERHEAD}, GSO | SPACE, budget_db(10, GSO_HEIGHT_KM, 45)),
        (UP | {"satellite": OVERHEAD}, LEO | EARTH, budget_db(40, GSO_HEIGHT_KM, 35)),
        (UP | {"tracking": TRACKING}, GSO | EARTH, budget_db(40, 1000, 35)),
        (UP | {"satellite": OVERHEAD}, GSO | EARTH, budget_db(40, GSO_HEIGHT_KM, 35)),
    ],
    ids=[
        "leo-gso-down",
        "leo-fixed",
        "gso-leo-down",
        "gso-gso-down",
        "leo-gso-up",
        "gso-leo-up",
        "gso-gso-up",
    ],
)
def test_in_line_geometry_matches_a_link_budget(victim, interferer, expected):
    assert peak_db(victim, interferer) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("victim", "interferer", "expected"),
    [(DOWN, SPACE | QUIET, budget_db(10, 2000, 45)), (UP, EARTH, budget_db(40, 1000, 35))],
    ids=["down", "up"],
)
def test_two_constellations_in_line_match_a_link_budget(victim, interferer, expected):
    higher = LEO | interferer | {"shells": [RING[0] | {"altitude_km": 2000}]}
    scene = scene_of(RECEIVER | victim | {"tracking": TRACKING}, higher)
    both_overhead = scene.snapshots(np.zeros((1, 4)), np.zeros(1, dtype=np.int64), np.zeros(0))
    assert 10 * np.log10(scene.see(both_overhead).powers["i"]) == pytest.approx(expected, abs=0.005)


def test_fixed_pointing_counts_azimuth_from_north_through_east():
    # From 60 degrees of longitude away along the equator, a GSO satellite is due east.
    x, y = 42164.2 / 2 - EARTH_KM, 42164.2 * math.sqrt(0.75)
    pointing = {"azimuth_deg": 90, "elevation_deg": math.degrees(math.atan2(x, y))}
    east = GSO | SPACE | {"satellite": {"longitude_deg": 90}}
    assert peak_db(DOWN | {"pointing": pointing}, east) == pytest.approx(
        budget_db(10, math.hypot(x, y), 45), abs=0.005
    )


@pytest.mark.parametrize(
    ("band", "share"),
    [
        ({"bandwidth_mhz": 500}, 1),
        ({"bandwidth_mhz": 4}, 0.1),
        ({"bandwidth_mhz": 40, "frequency_ghz": 14.03}, 0.25),
    ],
)
def test_overlap_and_isolation_scale_the_power(band, share):
    victim = DOWN | {"satellite": OVERHEAD, "bandwidth_mhz": 40}
    found = peak_db(victim, GSO | SPACE | band | {"polarisation_isolation_db": 3})
    assert found == pytest.approx(
        budget_db(10, GSO_HEIGHT_KM, 45) - 3 + 10 * math.log10(share), abs=0.005
    )


def test_bands_that_do_not_meet_say_so():
    result = run_file(
        STUDIES / "gso-uplink.toml",
        {
            "interferers.neighbour.frequency_ghz": 14.286,
            "run": {"samples": 1000, "precision_db": 10},
        },
    )
    assert margins(result, "analytic")["gso-single-entry"] == math.inf
    assert "does not overlap" in result.warnings.item()


SMOOTH = mcsim.TableAntenna(angle_deg=[0, 5, 40, 180], gain_dbi=[30, 20, 0, -10])
HOLLOW = mcsim.TableAntenna(angle_deg=[0, 5, 40, 180], gain_dbi=[14, 20, 0, -10])
places = st.builds(mcsim.Station, latitude_deg=st.floats(20, 45), longitude_deg=st.floats(170, 195))
EMISSIONS = [
    ("uplink", {"antenna": SMOOTH, "eirp_dbw_mhz": 40}),
    ("uplink", {"antenna": SMOOTH, "pfd_dbw_m2_mhz": -100}),
    ("uplink", {"antenna": HOLLOW, "pfd_dbw_m2_mhz": -100}),
    ("downlink", {"antenna": HOLLOW, "pfd_dbw_m2_mhz": -120}),
    ("downlink", {"antenna": HOLLOW, "eirp_dbw_mhz": 10}),
    ("downlink", {"antenna": SMOOTH, "eirp_dbw_mhz": 10}),
    ("downlink", {"antenna": SMOOTH, "pfd_dbw_m2_mhz": -120}),
    ("downlink", {"antenna": SMOOTH, "eirp_dbw_mhz": 10, "beam": "nadir"}),
    (
        "downlink",
        {
            "pfd_table": {
                "against": "elevation",
                "angle_deg": [0, 25, 90],
                "pfd_dbw_m2_mhz": [-140, -120, -118],
            }
        },
    ),
    (
        "downlink",
        {
            "pfd_table": {
                "against": "gso-arc",
                "angle_deg": [0, 10, 90],
                "pfd_dbw_m2_mhz": [-160, -120, -120],
            }
        },
    ),
]


@settings(max_examples=50)
@given(
    emission=st.sampled_from(EMISSIONS),
    here=places,
    stations=st.lists(places, min_size=1, max_size=3),
    rule=st.sampled_from(["highest", "worst"]),
    serving=st.integers(1, 3),
    flags=st.tuples(st.booleans(), st.booleans()),
)
def test_any_link_matches_a_twin_that_loops_over_satellites(
    emission, here, stations, rule, serving, flags
):
    (direction, keys), (tracks, is_nadir) = emission, flags
    shell = mcsim.Shell(altitude_km=1500, inclination_deg=60, planes=7, per_plane=9, phasing=2)
    own = mcsim.Shell(altitude_km=8000, inclination_deg=45, planes=4, per_plane=6)
    aim = (
        {"tracking": {"shells": [own], "selection": "highest"}}
        if tracks
        else {"satellite": {"longitude_deg": -170}}
    )
    beam = "nadir" if is_nadir and direction == "uplink" else "steered"
    victim = mcsim.Victim(
        **RECEIVER | aim | {"station": here}, direction=direction, antenna=SMOOTH, beam=beam
    )
    if "antenna" in keys and "beam" not in keys:
        keys = keys | {"stations": stations}
    keys = keys | ({"sidelobe_db": -25} if direction == "downlink" else {})
    system = mcsim.Constellation(
        shells=[shell],
        selection=rule,
        co_frequency=serving,
        min_elevation_deg=12,
        gso_avoidance_deg=4,
        **keys,
    )
    scene = scene_of(victim, system)
    points = np.random.default_rng(0).random((6, scene.dimensions))
    found = scene.see(scene.snapshots(points, np.zeros(6, dtype=np.int64), np.zeros(0))).powers["i"]

    def where(each, pair):
        along, turn = (pair * 2 * np.pi / [each.per_plane, each.planes]).T
        return twin.positions(each, along, turn + np.radians(here.longitude_deg))

    for index, satellites in enumerate(where(shell, points[:, -2:])):
        target = twin.on_sphere(twin.GSO_KM, 0.0, np.radians(-170))
        if tracks:
            target = max(
                where(own, points[:, :2])[index], key=lambda s: twin.elevation_deg(here, s)
            )
        right = twin.any_link(victim, target, system, satellites)
        if rule == "worst" and direction == "downlink" and len(system.stations or ()) > 1:
            # The worst joint choice is bounded, and the bound errs by less than the floors.
            assert right * 0.998 <= found[index] <= right * 2
        else:
            assert found[index] == pytest.approx(right, rel=0.002)


UPLINK, PIPE, FCC = (STUDIES / f"{name}.toml" for name in ("gso-uplink", "bent-pipe", "ngso-fcc"))


@pytest.mark.parametrize(
    ("path", "changes", "words"),
    [
        (UPLINK, {"interferers.leo.antenna": None}, "needs antenna, that of its earth stations"),
        (UPLINK, {"interferers.leo.sidelobe_db": -20}, "plays no part on an uplink"),
        (UPLINK, {"interferers.leo.beam": "nadir"}, "on an uplink the earth stations transmit"),
        (UPLINK, {"interferers.leo.hop": "downlink"}, "the victim has no downlink"),
        (UPLINK, {"interferers.leo.stations": "modem.csv"}, "no header row with latitude_deg"),
        (
            UPLINK,
            {"interferers.neighbour.satellite.longitude_deg": 120},
            "below the horizon of the station at 41, -3",
        ),
        (
            UPLINK,
            {"interferers.neighbour.bandwidth_mhz": None},
            "needs bandwidth_mhz or carrier beside it",
        ),
        (UPLINK, {"victim.bandwidth_mhz": None}, "bandwidth_mhz: needs victim.bandwidth_mhz"),
        (UPLINK, {"fade.sky_noise": True}, "fade.sky_noise: is for a downlink"),
        (UPLINK, {"uplink_fade": {"model": "none"}}, "uplink_fade: is for a bent pipe"),
        (
            UPLINK,
            {"victim.pointing": {"azimuth_deg": 0, "elevation_deg": 5}},
            "gives both satellite and pointing",
        ),
        (PIPE, {"victim.transponder": None}, "victim.transponder: is missing"),
        (PIPE, {"victim.uplink.clear_sky_cn_db": None}, "needs victim.uplink.clear_sky_cn_db"),
        (PIPE, {"victim.uplink.station.longitude_deg": 150}, "below the uplink station's horizon"),
        (PIPE, {"interferers.gateway.hop": None}, "interferers.gateway.hop: is missing"),
        (PIPE, {"uplink_fade": None}, "uplink_fade: is missing"),
        (FCC, {"interferers.later.stations": [HERE]}, "only through a steered antenna"),
        (FCC, {"interferers.later.sidelobe_db": None}, "sidelobe_db: is missing"),
        (
            FCC,
            {"victim.tracking.selection": "worst"},
            'must be "highest", "random" or "longest-hold"',
        ),
        (
            FCC,
            {"victim.tracking.shells[0].inclination_deg": 0, "fade": {"model": "none"}},
            "never has a satellite",
        ),
        (FCC, {"victim.beam": "nadir"}, "is for the satellite of an uplink"),
        (FCC, {"criteria.fcc.order": "26-26"}, "26-26 GSO ones; choose the other"),
    ],
)
def test_faults(path, changes, words):
    assert words in refusal(path, changes)
