"""Interference that meets a derived mask meets the objectives behind it, or a warning says why not.

A margin is how far the interference may rise. So the promise holds where no objective has less
margin than the mask, whatever level the interferers were given.
"""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.analyses.allowance.study import derive_masks
from mcsim.analyses.sharing.criteria.criterion import criterion_warnings
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.sharing.study import setting_of
from tests.support import STUDIES, TRAPS, margins, run_file, sharing

CLEAR = {"model": "none"}
# Two steps of the convolution's grid.
GRID_DB = 0.02


def db(ratio):
    return 10 * math.log10(ratio)


def rain(median_db):
    return {"model": "lognormal", "median_db": median_db, "sigma": 0.8, "percent": 10}


def pulses(level_db, percent, **keys):
    return {"type": "constant", "i_over_n_db": level_db, "percent": percent, **keys}


levels = st.integers(-15, 10)
percents = st.sampled_from([100, 10, 1, 0.7, 0.3, 0.05, 0.01])
interferers = st.builds(pulses, levels, percents) | st.builds(
    lambda median_db, sigma_db: {
        "type": "lognormal",
        "median_i_over_n_db": median_db,
        "sigma_db": sigma_db,
    },
    levels,
    st.sampled_from([0.5, 3, 8]),
)


def judged(networks, masks, objectives, **keys):
    """Return the least margin of the masks, that of the objectives, and the warnings."""
    criteria = {f"mask-{k}": {"type": "derived-mask", **each} for k, each in enumerate(masks)}
    criteria |= {f"goal-{k}": {"type": "objective", **each} for k, each in enumerate(objectives)}
    result = sharing(dict(zip("abc", networks, strict=False)), criteria, 1000, **keys)
    found = list(margins(result, "analytic").values())
    return min(found[: len(masks)]), min(found[len(masks) :]), result.warnings.item()


def figure(pattern, warnings):
    found = re.search(pattern.replace("#", r"([\d.]+)"), warnings)
    return float(found[1]) if found else 0.0


A_OBJECTIVES = [{"degradation_db": 3, "percent": 1}, {"degradation_db": 6, "percent": 0.1}]


def methodology_a(**keys):
    usual = {"fade": rain(0.3), "objectives": dict(zip("xy", A_OBJECTIVES, strict=True))}
    return mcsim.MethodologyA(**usual | keys)


@settings(max_examples=25)
@given(
    networks=st.lists(interferers, min_size=1, max_size=3),
    shape=st.sampled_from(
        [
            {"steps": 4, "non_rising": True, "above_db": 5},
            {"top_percent": {"min": 0.005}},
            {"maximise": "power"},
            {"edges_db": [0, 2, 5], "above_db": 5},
        ]
    ),
    with_long_term=st.booleans(),
    median_db=st.sampled_from([0.3, 0.3, 0.2, 0.45]),
)
def test_methodology_a_keeps_its_promise(networks, shape, with_long_term, median_db):
    allowance = methodology_a(networks=len(networks), shape=shape)
    mask = {"allowance": allowance, "includes_long_term": with_long_term}
    # The long-term shares excuse as many dB as their warning states, and no more.
    cost_db = db(1 + 0.06 * len(networks)) if with_long_term else 0
    eased = [each | {"degradation_db": each["degradation_db"] + cost_db} for each in A_OBJECTIVES]
    mask_db, goal_db, warnings = judged(networks, [mask], eased, fade=rain(median_db))
    assert figure("which costs # dB", warnings) == pytest.approx(cost_db, abs=0.005)
    assert ("another fade" in warnings) == (median_db > 0.3)
    assert goal_db >= mask_db - GRID_DB or "another fade" in warnings


@settings(max_examples=20)
@given(st.lists(interferers, min_size=1, max_size=3), st.booleans(), st.booleans())
def test_methodology_b_keeps_its_promise(networks, with_long_term, fades):
    objective = {"degradation_db": 3, "percent": 0.1}
    allowance = mcsim.MethodologyB(networks=len(networks), objectives={"x": objective})
    mask = {"allowance": allowance, "includes_long_term": with_long_term}
    # What the networks can cost together, each just under its level.
    most_db = db(1 + len(networks) * (10**0.3 - 1))
    eased_db = most_db + (db(1 + 0.06 * len(networks)) if with_long_term else 0)
    mask_db, goal_db, warnings = judged(
        networks,
        [mask],
        [{"degradation_db": eased_db, "percent": 0.01}],
        fade=rain(0.3) if fades else CLEAR,
    )
    assert "does not bound interference below its level" in warnings
    assert figure("(?:cost|all the) # dB", warnings) == pytest.approx(most_db, abs=0.005)
    assert ("leaves fades out" in warnings) == fades
    assert goal_db >= mask_db - GRID_DB or fades


C_KEYS = {
    "design_ber": 1e-10,
    "design_noise_percent": 20,
    "objectives": {"x": {"ber": 1e-8, "percent": 1}, "y": {"ber": 1e-5, "percent": 0.1}},
}


def c_objectives(design, times=1):
    """Equation 93's rise of noise and interference, on top of the design's."""
    return [
        {"degradation_db": db(design * (10 / power) ** 0.4), "percent": times * percent}
        for power, percent in ((8, 1), (5, 0.1))
    ]


@settings(max_examples=20)
@given(st.lists(interferers, min_size=1, max_size=3), st.sampled_from(["sum", "each", "first"]))
def test_methodology_c_keeps_its_promise_on_one_hop(networks, scope):
    mask = {"allowance": mcsim.MethodologyC(link="single", **C_KEYS)}
    mask |= {"sum": {}, "each": {"single_entry": True}, "first": {"interferers": ["a"]}}[scope]
    mask_db, goal_db, warnings = judged(networks, [mask], c_objectives(1.2), fade=CLEAR)
    if scope == "sum" or len(networks) == 1:
        assert (goal_db, warnings) == (pytest.approx(mask_db, abs=GRID_DB), "")
    else:
        assert f"takes 1 of the {len(networks)} networks" in warnings


def bent_pipe(up_cn_db):
    hops = {"clear_sky_cn_db": 15, "uplink": {"clear_sky_cn_db": up_cn_db}}
    return {"direction": "bent-pipe", "transponder": "linear", **hops}


def judged_on_two_hops(up, down, allowance, up_cn_db, times):
    up_share = 1 / (1 + 10 ** ((up_cn_db - 15) / 10))
    return judged(
        [up | {"hop": "uplink"}, down | {"hop": "downlink"}],
        [{"allowance": allowance, "link": way} for way in ("uplink", "downlink")],
        c_objectives(1 + up_share + 0.2 * (1 - up_share), times),
        victim=bent_pipe(up_cn_db),
        fade=CLEAR,
        uplink_fade=CLEAR,
    )


@settings(max_examples=15)
@given(
    interferers,
    interferers,
    st.sampled_from([None, 0.1, 0.9]),
    st.sampled_from([10, 20]),
    st.booleans(),
)
def test_methodology_c_keeps_its_promise_on_two_hops(up, down, share, up_cn_db, knows_victim):
    keys = {"uplink_design_noise_percent": 100, "uplink_share": share}
    keys |= {"victim": bent_pipe(up_cn_db)} if knows_victim else {}
    allowance = mcsim.MethodologyC(link="bent-pipe", **C_KEYS | keys)
    # Each hop has the whole of an objective's time, which excuses twice that time and no more.
    mask_db, goal_db, warnings = judged_on_two_hops(up, down, allowance, up_cn_db, times=2)
    assert "y fails for up to 0.2 % of the year" in warnings
    is_overdrawn = "costs this victim" in warnings
    assert not is_overdrawn or (share and not knows_victim)
    assert goal_db >= mask_db - GRID_DB or is_overdrawn


def test_two_hops_that_peak_at_different_times_do_break_the_objective():
    allowance = mcsim.MethodologyC(link="bent-pipe", uplink_design_noise_percent=100, **C_KEYS)
    peaks = pulses(10, 0.09)
    mask_db, goal_db, _ = judged_on_two_hops(peaks, peaks, allowance, 15, times=1)
    assert mask_db == math.inf
    assert goal_db < 0


def test_the_mask_of_methodology_b_passes_what_breaks_its_objective_and_says_so():
    result = run_file(TRAPS / "methodology-b-check.toml", {"run.samples": 1000})
    expected = {"mask": 1.23, "availability": -2.03}
    assert margins(result, "analytic") == pytest.approx(expected, abs=0.005)
    words = "does not bound interference below its level, I/N = -0.02 dB. 2 networks just below"
    assert words in result.warnings.item()
    assert words in run_file(TRAPS / "methodology-b-mask.toml").warnings.item()


def warnings_of(criterion, networks=None, **keys):
    networks = networks or {"i": pulses(-20, 100)}
    study = mcsim.SharingStudy(interferers=networks, criteria={"c": criterion}, **keys)
    return " ".join(criterion_warnings(study.criteria["c"], setting_of(study)))


def test_the_outage_under_another_fade_is_that_of_networks_on_the_mask():
    allowance = methodology_a(networks=2, shape={"non_rising": True, "above_db": 3})
    each = derive_masks(allowance).promise.each
    on_mask = mcsim.SteppedInterferer(
        edges_db=each.edges.tolist(),
        percent_per_db=(100 * each.densities).tolist(),
        top_percent=100 * each.fractions[-1],
        count=2,
    )
    found = warnings_of(mcsim.DerivedMask(allowance=allowance), fade=rain(0.5))
    percent = figure("give y an outage of # %", found)
    objective = mcsim.Objective(degradation_db=6, percent=percent)
    result = sharing({"i": on_mask}, {"o": objective}, 1000, fade=rain(0.5))
    assert percent > 0.11
    assert margins(result, "analytic")["o"] == pytest.approx(0, abs=GRID_DB)


def modem(worse_db=0):
    return {"cn_db": [5 + worse_db, 7 + worse_db, 9 + worse_db], "ber": [1e-5, 1e-8, 1e-10]}


@pytest.mark.parametrize(
    ("victim", "words"),
    [
        ({"clear_sky_cn_db": 11}, "C/N of 12.00 dB, and this victim has 11.00 dB"),
        ({"ber_curve": modem(0.5)}, "needs 0.50 dB less C/N than this victim's at a BER of 1e-08"),
        ({"clear_sky_cn_db": 13, "ber_curve": modem(-1)}, None),
        ({}, None),
    ],
)
def test_a_victim_that_is_weaker_than_the_masks_own_is_named(victim, words):
    own = {"clear_sky_cn_db": 12, "ber_curve": modem()}
    allowance = mcsim.MethodologyB(victim=own, objectives={"x": {"ber": 1e-8, "percent": 0.1}})
    found = warnings_of(mcsim.DerivedMask(allowance=allowance), victim=own | victim)
    assert words in found if words else "derived for" not in found


def test_a_link_that_misses_its_design_ber_cannot_take_what_methodology_c_allows():
    def victim(short_db):
        return {"clear_sky_cn_db": 9 + db(1.2) - short_db, "ber_curve": modem()}

    def own_warnings(short_db):
        study = mcsim.MethodologyC(link="single", victim=victim(short_db), **C_KEYS)
        return " ".join(derive_masks(study).warnings)

    assert own_warnings(0) == ""
    cost_db = figure("costs this victim # dB", own_warnings(1))
    assert cost_db - figure("leaves it # dB", own_warnings(1)) == pytest.approx(1, abs=0.011)
    # Too small an exponent allows 10 log(1.2 (10 / 5)^2) dB, where the curve leaves 4.79.
    mask = mcsim.DerivedMask(allowance=mcsim.MethodologyC(link="single", exponent=0.5, **C_KEYS))
    assert "costs this victim 6.81 dB, where y leaves it 4.79" in warnings_of(
        mask, victim=victim(0)
    )


def test_one_fade_cannot_be_compared_with_a_bent_pipes_two():
    mask, networks = mcsim.DerivedMask(allowance=methodology_a()), {"i": pulses(0, 1, hop="uplink")}
    keys = {"victim": bent_pipe(20), "fade": CLEAR}
    assert "both hops" in warnings_of(mask, networks, uplink_fade=rain(0.3), **keys)
    assert "both hops" not in warnings_of(mask, networks, uplink_fade=CLEAR, **keys)


S1323_CRITERIA = [
    mcsim.S1323Noise(recommends="4"),
    mcsim.S1323Time(degradation_db=3, percent=0.1),
    mcsim.S1323Sync(degradation_db=3, days=1),
    mcsim.DerivedMask(allowance=STUDIES / "s1323-c5.toml"),
]


@pytest.mark.parametrize("criterion", S1323_CRITERIA, ids=lambda each: each.type)
@pytest.mark.parametrize(("up_ghz", "down_ghz"), [(30, 20), (47.5, 20), (30, 40)])
def test_each_criterion_names_a_hop_above_30_ghz(criterion, up_ghz, down_ghz):
    victim = bent_pipe(20) | {"frequency_ghz": down_ghz}
    victim["uplink"] = victim["uplink"] | {"frequency_ghz": up_ghz}
    networks = {"i": mcsim.ConstantInterferer(i_over_n_db=-20, hop="uplink")}
    found = " ".join(criterion_warnings(criterion, Setting(mcsim.Victim(**victim), networks)))
    assert ("uplink at 47.5 GHz" in found) == (up_ghz > 30)
    assert ("downlink at 40 GHz" in found) == (down_ghz > 30)
    assert ("up to 30 GHz" in found) == (max(up_ghz, down_ghz) > 30)


@pytest.mark.parametrize("name", ["a1", "b1", "c5"])
def test_an_allowance_study_above_30_ghz_says_so(name):
    changes = {"victim.frequency_ghz": 40, "run.samples": 1000}
    assert "at 40 GHz" in run_file(STUDIES / f"s1323-{name}.toml", changes).warnings.item()


def test_methodology_b_beyond_one_percent_cites_note_12():
    def warnings(percent):
        objectives = {"x": {"degradation_db": 3, "percent": percent}}
        return " ".join(derive_masks(mcsim.MethodologyB(objectives=objectives)).warnings)

    assert "Note 12" in warnings(1.1)
    assert "Note 12" not in warnings(1)


@pytest.mark.parametrize(("alone", "is_warned"), [(0.09, False), (0.095, True), (100, True)])
def test_a_tenth_of_the_time_is_no_help_if_the_fade_takes_more_than_the_rest(alone, is_warned):
    fade = {"model": "stepped", "edges_db": [0, 3], "percent_per_db": [0], "top_percent": alone}
    found = warnings_of(S1323_CRITERIA[1], fade=fade)
    assert (f"at least {alone:g} % of the year, where equation 6a leaves it 0.09" in found) == (
        is_warned
    )
    assert bool(found) == is_warned


def test_both_hops_fades_count_towards_equation_6a():
    fade = {"model": "stepped", "edges_db": [0, 20], "percent_per_db": [0], "top_percent": 0.05}
    keys = {"victim": bent_pipe(20), "fade": fade, "uplink_fade": fade}
    found = warnings_of(S1323_CRITERIA[1], {"i": pulses(0, 1, hop="uplink")}, **keys)
    assert figure("at least # %", found) == pytest.approx(100 * (1 - 0.9995**2), abs=1e-5)


def warnings_in(name, criterion, changes=None):
    study = mcsim.load_study(STUDIES / name, {"criteria": {"c": criterion}} | (changes or {}))
    return " ".join(criterion_warnings(study.criteria["c"], setting_of(study)))


def test_the_shares_of_the_noise_name_a_victim_or_an_interferer_that_is_not_gso():
    def noise(recommends, **keys):
        return {"type": "S.1323-noise", "recommends": recommends, **keys}

    assert 'to the constellation "leo"' in warnings_in("ka-rain-check.toml", noise("1.1"))
    assert warnings_in("ka-rain-check.toml", noise("2", interferers=["neighbour"])) == ""
    assert warnings_in("ka-rain-check.toml", noise("4")) == ""
    assert "for a GSO victim" in warnings_in("ngso-fcc.toml", noise("4"))


def test_networks_that_a_tracking_victim_sees_are_not_independent():
    mask = mcsim.DerivedMask(allowance=methodology_a(networks=2))
    study = mcsim.load_study(STUDIES / "ngso-fcc.toml")
    (system,) = study.interferers.values()
    assert "2 of them depend" in warnings_of(mask, {"a": system, "b": system}, victim=study.victim)
    assert "of them depend" not in warnings_of(mask, {"a": system}, victim=study.victim)


@pytest.mark.parametrize(("percent", "is_warned"), [(0.008, True), (100, False)])
def test_a_mask_says_when_the_study_has_more_networks_than_it_is_for(percent, is_warned):
    # Two such pulses pass the 0.01 % that interference has. A steady network is not part of N.
    objective = {"degradation_db": 3, "percent": 0.1}
    allowance = methodology_a(
        fade=CLEAR, objectives={"x": objective}, shape={"top_percent": {"min": 0.009}}
    )
    mask = {"allowance": allowance, "includes_long_term": False, "interferers": ["a"]}
    networks = [pulses(10, 0.008), pulses(10 if is_warned else -20, percent)]
    _, _, warnings = judged(networks, [mask], [objective], fade=CLEAR)
    assert ("is for 1 network(s), but checks 1 and leaves out 1 more" in warnings) == is_warned
