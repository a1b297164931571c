"""Studies that would give a confident and wrong verdict, if nothing were said."""

import math

import pytest

import mcsim
from mcsim.orbits.mixing import realigning_s, widest_gap_km
from mcsim.orbits.shell import nodal_period_s
from tests.support import EQUATOR, KU_SHELL, STUDIES, margins, refusal, run_file

BENT_PIPE = STUDIES / "bent-pipe.toml"
QUICK = {"run": {"samples": 20_000, "precision_db": 3}}
LEVEL = {"criteria": {"a": {"type": "level", "i_over_n_db": -10, "percent": 10}}}
FCC = {"type": "FCC", "order": "26-26", "degradation_db": 6}
NEIGHBOUR = {"type": "gso", "satellite": {"longitude_deg": 16}, "pfd_dbw_m2_mhz": -122}


def polar(altitude_km, inclination_deg, planes=6, per_plane=12):
    keys = {"planes": planes, "per_plane": per_plane, "node_spread_deg": 180}
    return mcsim.Shell(altitude_km=altitude_km, inclination_deg=inclination_deg, **keys)


def warnings_of(path, changes):
    return run_file(path, changes).warnings.item()


def test_planes_realign_at_the_difference_of_their_drifts():
    def drift_deg_a_day(altitude_km, inclination_deg):
        return 9.964 * (1 + altitude_km / 6378) ** -3.5 * math.cos(math.radians(inclination_deg))

    days = 30 / (drift_deg_a_day(1200, 88) - drift_deg_a_day(1000, 89))
    assert realigning_s(polar(1200, 88), polar(1000, 89)) == pytest.approx(days * 86400, rel=0.005)
    assert realigning_s(polar(1200, 88), polar(1200, 88)) == math.inf


def test_one_satellite_leaves_the_earths_turn_between_its_tracks():
    one = polar(1000, 90, 1, 1)
    turn_km = 40_075 * nodal_period_s(one) / 86_164
    assert widest_gap_km(one, 14.5 * nodal_period_s(one)) == pytest.approx(turn_km, rel=1e-3)
    assert widest_gap_km(one, 3e7) < turn_km / 50


def test_a_run_too_short_to_forget_its_start_says_so():
    short = LEVEL | {"time.hours": 1, "interferers.leo.shells": [polar(1000, 89)]}
    assert "rare peaks depend on node_deg" in warnings_of(KU_SHELL, short)
    own = {"shells": [polar(1200, 88)], "selection": "highest"}
    tracking = short | {"victim.satellite": None, "victim.tracking": own}
    assert "for this start only" in warnings_of(KU_SHELL, tracking)
    assert not warnings_of(EQUATOR, LEVEL | {"time.hours": 3, "run": {}})


def test_a_hops_mask_sees_that_hop_alone_against_its_own_noise():
    mask = {"type": "derived-mask", "allowance": "s1323-c3.toml", "link": "uplink"}
    up, down = (
        {"type": "constant", "i_over_n_db": 0, "hop": way} for way in ("uplink", "downlink")
    )
    changes = QUICK | {"criteria": {"up": mask}, "interferers": {"up": up, "down": down}}
    allowed_db = run_file(STUDIES / "s1323-c3.toml").mask_total_db.sel(link="uplink").min()
    for method in ("analytic", "simulated"):
        found = margins(run_file(BENT_PIPE, changes), method)["up"]
        assert found == pytest.approx(float(allowed_db), abs=1e-5)
    assert "criteria.up: is for the uplink" in refusal(
        BENT_PIPE, changes | {"interferers": {"down": down}}
    )


def test_avoidance_that_takes_no_power_away_does_not_pass():
    changes = QUICK | {"criteria": {"f": FCC}, "interferers.leo.gso_avoidance_deg": 20}
    result = run_file(KU_SHELL, changes | {"interferers.leo.sidelobe_db": 0})
    assert result.verdict.sel(criterion="f/arc-avoidance") == "fail"
    assert "every satellite sends in full" in result.warnings.item()


def test_a_gso_neighbour_is_no_constellation():
    changes = QUICK | {"criteria": {"f": FCC, "e": {"type": "epfd"}}, "interferers.gso": NEIGHBOUR}
    result = run_file(KU_SHELL, changes)
    assert set(result.limit_part.values[result.limit_criterion == "e"]) == {"leo"}
    assert "f is meant for one non-GSO system" in result.warnings.item()


def test_slips_of_direction_and_longitude_get_a_warning():
    changes = QUICK | LEVEL | {"victim.direction": "uplink"}
    changes["interferers"] = {"gso": NEIGHBOUR | {"satellite": {"longitude_deg": 80}}}
    changes["interferers.gso.antenna"] = {"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2}
    changes["interferers.gso.stations"] = [{"latitude_deg": 0, "longitude_deg": 120}]
    found = warnings_of(KU_SHELL, changes)
    assert "S.1428 pattern is for an earth station" in found
    assert "S.672 pattern is for a satellite" in found
    assert "1 of its 1 stations cannot see" in found


def test_methodology_c_takes_a_bent_pipes_own_ratio():
    victim = mcsim.load_study(BENT_PIPE).victim
    path, shared = STUDIES / "s1323-c3.toml", {"uplink_share": 0.5, "up_over_down_cn_db": 5}
    typed = run_file(path, shared)
    keys = mcsim.load_study(path, shared).model_dump() | {"up_over_down_cn_db": None}
    from_victim = mcsim.run(mcsim.MethodologyC(**keys | {"victim": victim}))
    assert from_victim.mask_total.values == pytest.approx(typed.mask_total.values)
