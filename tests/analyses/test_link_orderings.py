"""Physical orderings over whole metsat, spread-spectrum and broadcast studies."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.study.overrides import changed
from tests.support import run_quietly

ROUNDING_DB = 3e-6
steps_db = st.floats(0.1, 8)


def keys_of(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


def raised(keys, step_db, *paths):
    """The study with each of the dotted keys higher by `step_db`. A key left out counts as 0."""
    for path in paths:
        *tables, last = path.split(".")
        table = keys
        for name in tables:
            table = table[name]
        keys = changed(keys, {path: table.get(last, 0) + step_db})
    return keys


def margins_db(result):
    return result.margin_db.sel({"method": "analytic"}).values


def assert_no_better(worse, better, slack_db=ROUNDING_DB):
    assert (worse <= better + slack_db).all()


# Meteorological links.
metsat_hops = keys_of(
    {
        "frequency_ghz": st.just(2.0),
        "eirp_dbw": st.floats(30, 70),
        "loss_db": st.just(190.0),
        "g_over_t_db_k": st.floats(-10, 15),
        "gain_dbi": st.just(35.0),
    },
    excess_loss_db=st.floats(0, 10),
)


@st.composite
def metsat_studies(draw):
    keys = draw(
        keys_of(
            {
                "bandwidth_mhz": st.floats(0.004, 10),
                "required_cn0_dbhz": st.floats(30, 80),
                "short_term_percent": st.just(0.025),
                "downlink": metsat_hops,
            },
            uplink=metsat_hops,
            long_term_share=st.floats(0.1, 1),
            short_term_share=st.floats(0.1, 1),
            least_margin_db=st.floats(0.1, 3),
        )
    )
    return keys | draw(keys_of({}, uplink_share=st.floats(0.1, 0.9))) if "uplink" in keys else keys


def metsat(keys):
    return run_quietly(mcsim.MetsatStudy(**keys))


@given(metsat_studies(), steps_db, st.sampled_from(["uplink", "downlink"]))
def test_metsat_a_deeper_fade_never_helps_unless_a_warning_says_so(keys, step_db, way):
    way = way if way in keys else "downlink"
    before, after = metsat(keys), metsat(raised(keys, step_db, f"{way}.excess_loss_db"))
    assert after.sel(term="long-term").level_dbw.equals(before.sel(term="long-term").level_dbw)
    assert_no_better(after.link_margin_db, before.link_margin_db)
    if "raises the uplink's short-term level" not in after.warnings.item():
        assert_no_better(
            after.level_dbw.sel(link="downlink"), before.level_dbw.sel(link="downlink")
        )
    if keys.get("short_term_share", 1) == 1 and "least_margin_db" not in after.warnings.item():
        assert_no_better(after.level_dbw, before.level_dbw)


@given(metsat_studies(), steps_db)
def test_metsat_a_fade_on_the_first_hop_costs_the_link_all_of_it(keys, step_db):
    first = "uplink" if "uplink" in keys else "downlink"
    faded = metsat(raised(keys, step_db, f"{first}.excess_loss_db")).sel(term="short-term")
    needy = metsat(raised(keys, step_db, "required_cn0_dbhz")).sel(term="short-term")
    assert faded.link_margin_db.item() == pytest.approx(needy.link_margin_db.item())
    assert faded.level_dbw.values == pytest.approx(needy.level_dbw.values)


@given(metsat_studies())
def test_metsat_a_perfect_uplink_with_no_share_is_direct_readout(keys):
    direct = {key: value for key, value in keys.items() if not key.startswith("uplink")}
    perfect = keys["downlink"] | {"eirp_dbw": 250, "excess_loss_db": 0}
    relayed = metsat(direct | {"uplink": perfect, "uplink_share": 1e-9}).sel(link="downlink")
    assert relayed.level_dbw.values == pytest.approx(metsat(direct).level_dbw.values[0])


# Spread-spectrum links.
def spread_hops(eirp_dbw):
    return keys_of(
        {
            "eirp_dbw": st.floats(eirp_dbw - 5, eirp_dbw + 5),
            "loss_db": st.floats(146.6, 150),
            "g_over_t_db_k": st.floats(-30, -15),
        }
    )


_narrow = {
    "eirp_dbw": st.floats(-5, 15),
    "loss_db": st.floats(136, 146),
    "offset_khz": st.floats(-900, 900),
}
narrow_carriers = keys_of(_narrow | {"lobe": st.sampled_from(["main", "side"])}) | keys_of(
    _narrow | {"hop": st.just("uplink")},
    isolation_db=st.floats(0, 13),
    discrimination_db=st.floats(-3, 10),
)
networks = keys_of(
    {
        "chip_rate_khz": st.just(614.4),
        "bandwidth_khz": st.floats(600, 1300),
        "users": st.integers(1, 30),
        "average_loss_db": st.floats(138, 145),
        "uplink": spread_hops(3),
        "downlink": spread_hops(-14),
        "operating_margin_db": st.floats(0.5, 8),
        "discrimination_db": st.floats(0, 20),
    },
    spectrum=st.sampled_from(["MSK", "BPSK"]),
    main_isolation_db=st.floats(0, 15),
    side_isolation_db=st.floats(0, 10),
)


def shells(altitude_km):
    shell = {
        "altitude_km": st.just(altitude_km),
        "inclination_deg": st.floats(45, 80),
        "planes": st.integers(2, 3),
        "per_plane": st.integers(3, 4),
    }
    return st.tuples(keys_of(shell))


motions = keys_of(
    {
        "station": keys_of({"latitude_deg": st.floats(-45, 45), "longitude_deg": st.just(0)}),
        "frequency_ghz": st.just(0.1375),
        "beamwidth_deg": st.floats(20, 60),
        "tracking": keys_of(
            {"shells": shells(1000), "selection": st.sampled_from(["highest", "random"])},
            min_elevation_deg=st.floats(0, 10),
        ),
        "shells": shells(775),
        "eirp_dbw": st.floats(0, 10),
        "offsets_khz": st.lists(st.floats(-400, 400), min_size=1, max_size=3),
        "percent": st.floats(5, 15),
    },
    least_loss_db=st.floats(130, 140),
    wanted_least_loss_db=st.floats(135, 145),
)


@st.composite
def spread_studies(draw):
    carriers = draw(st.lists(narrow_carriers, min_size=1, max_size=4))
    interferers = dict(zip("abcd", carriers, strict=False))
    case = st.lists(st.sampled_from(list(interferers)), min_size=1, max_size=4)
    cases = st.dictionaries(st.sampled_from("xyz"), case, min_size=1)
    return draw(keys_of({"network": networks, "interferers": st.just(interferers)}, cases=cases))


def spread(keys):
    run = {"run": {"samples": 2000, "precision_db": 1}} if "motion" in keys else {}
    return margins_db(run_quietly(mcsim.SpreadSpectrumStudy(**keys, **run)))


def all_raised(keys, step_db):
    paths = [f"interferers.{name}.eirp_dbw" for name in keys["interferers"]]
    return raised(keys, step_db, *paths, *["motion.eirp_dbw"] * ("motion" in keys))


def with_one_more(keys, carrier):
    more = {f"cases.{case}": [*names, "new"] for case, names in keys.get("cases", {}).items()}
    return changed(keys, {"interferers.new": carrier} | more)


@given(spread_studies(), steps_db, narrow_carriers)
def test_spread_more_interference_never_helps(keys, step_db, carrier):
    before = spread(keys)
    assert spread(all_raised(keys, step_db)) == pytest.approx(before - step_db, abs=ROUNDING_DB)
    assert_no_better(spread(raised(keys, step_db, "interferers.a.eirp_dbw")), before)
    assert_no_better(spread(with_one_more(keys, carrier)), before)
    for key in ("discrimination_db", "main_isolation_db", "operating_margin_db"):
        assert_no_better(before, spread(raised(keys, step_db, f"network.{key}")))


@given(spread_studies())
def test_spread_names_order_sides_of_the_band_and_neutral_keys_change_nothing(keys):
    mirrored = {}
    for name, own in reversed(keys["interferers"].items()):
        neutral = {"isolation_db": 0, "discrimination_db": 0} if "hop" in own else {}
        neutral |= {"hop": "downlink"}
        mirrored[name.upper()] = neutral | own | {"offset_khz": -own["offset_khz"]}
    cases = keys.get("cases", {"all": list(keys["interferers"])})
    renamed = {case * 2: [name.upper() for name in names[::-1]] for case, names in cases.items()}
    found = spread(keys | {"interferers": mirrored, "cases": renamed})
    assert found == pytest.approx(spread(keys), abs=ROUNDING_DB)


@settings(max_examples=4)
@given(spread_studies(), motions, steps_db, narrow_carriers)
def test_spread_in_motion(keys, motion, step_db, carrier):
    keys, grid_db = keys | {"motion": motion}, 0.03
    before = spread(keys)
    assert spread(all_raised(keys, step_db)) == pytest.approx(before - step_db, abs=grid_db)
    assert_no_better(spread(with_one_more(keys, carrier)), before, grid_db)
    moved = changed(keys, {"motion.station.longitude_deg": 123})
    assert spread(moved) == pytest.approx(before, abs=grid_db)
    # With the uplink's carriers, a noisier downlink would rightly hide more of their power.
    down_only = keys | {"interferers": {"a": _DOWN}, "cases": None}
    lossy = raised(down_only, step_db, "network.downlink.loss_db")
    assert_no_better(spread(lossy), spread(down_only), grid_db)


_DOWN = {"eirp_dbw": 7, "loss_db": 140, "offset_khz": 0, "lobe": "main"}

# Broadcasting plans.
_shape = {"symbol_rate_mbaud": st.floats(5, 40), "roll_off": st.sampled_from([0, 0.2, 0.35, 1])}
plan_carriers = keys_of(
    _shape | {"offset_mhz": st.just(0) | st.floats(-70, 70), "c_over_i_db": st.floats(15, 45)},
    first_sidelobe_db=st.floats(-30, -10),
    filter_db=st.floats(0, 15),
)
_effects = {"power_control": keys_of({"range_db": st.floats(1, 8)})}
fades = keys_of(
    {
        "model": st.just("table"),
        "degradation_db": st.sampled_from([(0, 3, 12), (1, 6, 14)]),
        "percent": st.sampled_from([(5, 1, 0.01), (1, 0.1, 0.01)]),
    },
    **_effects,
) | keys_of(
    {"model": st.just("lognormal"), "median_db": st.floats(0.2, 2), "sigma": st.floats(0.3, 0.8)},
    **_effects,
)


@st.composite
def plans(draw, is_faded):
    wanted = keys_of({"carrier": keys_of(_shape)}) | keys_of(
        {"bandwidth_mhz": st.floats(10, 40)}, weighting_db=st.floats(0, 3)
    )
    ratios = {"protection_ratio_db": st.floats(15, 25), "feeder_allowance_db": st.floats(0.2, 3)}
    keys = draw(wanted) | draw(keys_of(ratios, offset_mhz=st.floats(-20, 20)))
    ways = draw(st.sampled_from([("uplink",), ("downlink",), ("uplink", "downlink")]))
    for way in ways:
        keys[way] = {"carriers": draw(st.lists(plan_carriers, min_size=1, max_size=3))}
        if is_faded and (way == ways[0] or draw(st.booleans())):
            keys[way]["fade"] = draw(fades)
    return keys | ({"percent": draw(st.sampled_from([0.1, 0.3, 1, 5]))} if is_faded else {})


def broadcast(keys):
    run = {"run": {"samples": 1000, "precision_db": 1}} if "percent" in keys else {}
    return margins_db(run_quietly(mcsim.BroadcastStudy(**keys, **run)))


def links_of(keys):
    return [way for way in ("uplink", "downlink") if way in keys]


def with_carriers(keys, change):
    """The plan with `change` made to each link's list of carriers."""
    ways = links_of(keys)
    return changed(keys, {f"{way}.carriers": change(keys[way]["carriers"]) for way in ways})


def check_plan(keys, step_db, carrier, slack_db):
    before = broadcast(keys)
    louder = with_carriers(keys, lambda own: [raised(c, -step_db, "c_over_i_db") for c in own])
    assert broadcast(louder) == pytest.approx(before - step_db, abs=slack_db)
    assert_no_better(broadcast(with_carriers(keys, lambda own: [*own, carrier])), before, slack_db)
    # Another order, a mirror about the wanted carrier, and a carrier that is out of reach.
    centre_mhz, far = keys.get("offset_mhz", 0), carrier | {"offset_mhz": 900}
    same = with_carriers(
        keys,
        lambda own: [
            each | {"offset_mhz": centre_mhz - each["offset_mhz"], "name": "twin"}
            for each in [far, *own[::-1]]
        ],
    )
    assert broadcast(same | {"offset_mhz": 0}) == pytest.approx(before, abs=slack_db)
    return before


@given(plans(is_faded=False), steps_db, plan_carriers)
def test_broadcast_in_clear_sky(keys, step_db, carrier):
    *links_db, overall_db = check_plan(keys, step_db, carrier, 1e-4)
    assert overall_db >= min(links_db) - ROUNDING_DB


@settings(max_examples=12)
@given(plans(is_faded=True), steps_db, plan_carriers)
def test_broadcast_under_fades(keys, step_db, carrier):
    grid_db, way = 0.03, links_of(keys)[0]
    before = check_plan(keys, step_db, carrier, grid_db)
    assert_no_better(before[-1], before[-2], grid_db)
    assert_no_better(broadcast(keys | {"percent": keys["percent"] / 2}), before, grid_db)
    fade = {key: value for key, value in keys[way]["fade"].items() if key != "power_control"}
    if "median_db" in fade:
        fade["median_db"] += step_db / 4
    else:
        fade["degradation_db"] = [each + step_db for each in fade["degradation_db"]]
    assert_no_better(broadcast(keys | {way: keys[way] | {"fade": fade}}), before, grid_db)
    clear = keys | {each: keys[each] | {"fade": {"model": "none"}} for each in links_of(keys)}
    assert broadcast(clear)[-1] == pytest.approx(before[-2], abs=ROUNDING_DB)
