"""Physical orderings over whole sharing studies, whose features are combined at random."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim import testing
from mcsim.analyses.sharing.interferers.statistical import law_of
from mcsim.link.victim import ways_of
from mcsim.testing.orderings import Margins, changed
from tests.support import scene_of

DISH = mcsim.S1428Antenna(diameter_m=0.75)
SPOT = mcsim.S672Antenna(gain_dbi=36, beamwidth_deg=2.6)
ISOFLUX = mcsim.TableAntenna(angle_deg=[0, 40, 60, 180], gain_dbi=[0, 5, -10, -20])
BY_ARC = {"against": "gso-arc", "angle_deg": [0, 10, 90], "pfd_dbw_m2_mhz": [-150, -125, -125]}
MEO = mcsim.Shell(altitude_km=8000, inclination_deg=50, planes=3, per_plane=5, phasing=1)
CRITERIA = {
    "common": mcsim.Level(i_over_n_db=-12, percent=10),
    "mask": mcsim.Mask(i_over_n_db=[-10, 0], percent=[5, 0.5], between_rows=True),
    "objective": mcsim.Objective(degradation_db=9, percent=2),
    "added": mcsim.AddedUnavailability(degradation_db=6, percent=0.3),
    "throughput": mcsim.Throughput(percent=3),
}


def shells():
    # With no phasing, a shell is its own mirror image.
    return st.builds(
        mcsim.Shell,
        altitude_km=st.floats(1500, 9000),
        inclination_deg=st.floats(35, 90),
        planes=st.integers(2, 4),
        per_plane=st.integers(4, 7),
    )


def near(station):
    offsets = st.floats(-4, 4)
    return st.builds(
        mcsim.Station,
        latitude_deg=offsets.map(lambda each: station.latitude_deg + each),
        longitude_deg=offsets.map(lambda each: station.longitude_deg + each),
    )


@st.composite
def victims(draw, directions=("downlink", "uplink", "bent-pipe")):
    station = mcsim.Station(latitude_deg=draw(st.floats(-45, 45)), longitude_deg=10)
    hop = {"frequency_ghz": 12, "noise_temperature_k": 200, "clear_sky_cn_db": 16}
    hop, direction = hop | {"station": station}, draw(st.sampled_from(directions))
    keys = {"satellite": mcsim.GsoSatellite(longitude_deg=draw(st.floats(-20, 40)))}
    if direction == "bent-pipe":
        transponder = draw(st.sampled_from(["linear", "constant-output"]))
        keys |= {"uplink": hop | {"antenna": SPOT}, "transponder": transponder}
    elif draw(st.booleans()):
        selection = draw(st.sampled_from(["highest", "random"]))
        keys = {"tracking": {"shells": [MEO], "selection": selection, "min_elevation_deg": 10}}
    antenna = SPOT if direction == "uplink" else DISH
    return mcsim.Victim(**hop, **keys, direction=direction, antenna=antenna)


@st.composite
def networks(draw, victim, selections=("highest", "random", "worst")):
    hop = draw(st.sampled_from(ways_of(victim)))
    level = draw(st.sampled_from([{"pfd_dbw_m2_mhz": -120}, {"eirp_dbw_mhz": 20}]))
    stations = draw(st.lists(near(victim.station), min_size=1, max_size=3))
    emissions = [
        level | {"antenna": SPOT, "stations": stations},
        level,
        {"eirp_dbw_mhz": 20, "antenna": ISOFLUX, "beam": "nadir"},
        {"pfd_table": BY_ARC},
    ]
    emission = draw(st.sampled_from(emissions)) | {"sidelobe_db": draw(st.floats(-40, -3))}
    return mcsim.Constellation(
        shells=[draw(shells())],
        hop=hop,
        selection=draw(st.sampled_from(selections)),
        co_frequency=draw(st.integers(1, 2)),
        min_elevation_deg=draw(st.floats(0, 30)),
        gso_avoidance_deg=draw(st.sampled_from([0, 5])),
        **(level | {"antenna": DISH, "stations": stations} if hop == "uplink" else emission),
    )


@st.composite
def studies(draw):
    victim = draw(victims())
    interferers = {"a": draw(networks(victim))}
    if draw(st.booleans()):
        hop = draw(st.sampled_from(ways_of(victim)))
        interferers["b"] = changed(draw(testing.interferers()), hop=hop)
    names = draw(st.lists(st.sampled_from(list(CRITERIA)), min_size=2, max_size=2, unique=True))
    return mcsim.SharingStudy(
        victim=victim,
        fade=draw(testing.fades()),
        uplink_fade=draw(testing.fades()) if victim.uplink else None,
        interferers=interferers,
        criteria={name: CRITERIA[name] for name in names},
        run={"precision_db": 3},
    )


def with_network(study, **changes):
    interferers = study.interferers | {"a": changed(study.interferers["a"], **changes)}
    return changed(study, interferers=interferers)


def moved(study, sign, east_deg):
    def place(station):
        return mcsim.Station(
            latitude_deg=sign * station.latitude_deg, longitude_deg=station.longitude_deg + east_deg
        )

    victim, stations = study.victim, study.interferers["a"].stations
    keys = {"station": place(victim.station)}
    if victim.satellite:
        keys["satellite"] = {"longitude_deg": victim.satellite.longitude_deg + east_deg}
    if victim.uplink:
        keys["uplink"] = changed(victim.uplink, station=place(victim.uplink.station))
    study = with_network(study, stations=list(map(place, stations))) if stations else study
    return changed(study, victim=changed(victim, **keys))


def worsenings(network, station):
    """Changes that add interference at every moment, with the same choices of satellites."""
    found = [{"selection": "worst"}]
    if network.selection != "random":
        found.append({"co_frequency": network.co_frequency + 1})
    if network.sidelobe_db is not None:
        found.append({"sidelobe_db": network.sidelobe_db + 3})
    if network.stations:
        found.append({"stations": [*network.stations, station]})
    return found


@settings(max_examples=5)
@given(studies())
def test_power_interferers_names_and_fades_move_margins_as_they_must(study):
    testing.check_orderings(study)


@settings(max_examples=5)
@given(studies(), st.data())
def test_a_higher_floor_or_one_more_beam_or_station_never_helps(study, data):
    own = Margins.of(study)
    for change in worsenings(study.interferers["a"], data.draw(near(study.victim.station))):
        Margins.of(with_network(study, **change)).require_at_most(own, str(change))


@settings(max_examples=60)
@given(victims(("downlink", "uplink")), st.data())
def test_nor_does_it_help_in_any_one_snapshot(victim, data):
    network = data.draw(networks(victim, ("highest", "worst")))

    def powers(system):
        scene, keys = scene_of(victim, system), np.arange(300)
        points = np.random.default_rng(0).random((len(keys), scene.dimensions))
        return scene.see(scene.snapshots(points, keys, np.zeros(0))).powers["i"]

    own = powers(network)
    for change in worsenings(network, data.draw(near(victim.station))):
        assert np.all(powers(changed(network, **change)) >= own * (1 - 1e-6)), change


@settings(max_examples=5)
@given(studies(), st.floats(-150, 300))
def test_longitude_hemisphere_and_neutral_features_change_nothing(study, east_deg):
    own, victim = Margins.of(study), study.victim
    Margins.of(moved(study, 1, east_deg)).require_equal(own, "a shift in longitude")
    Margins.of(moved(study, -1, 0)).require_equal(own, "a mirror across the equator")
    keys = {"bandwidth_mhz": 36}
    keys |= {"uplink": changed(victim.uplink, **keys)} if victim.uplink else {}
    silent = mcsim.ConstantInterferer(i_over_n_db=-250, hop=ways_of(victim)[0])
    neutral = with_network(
        changed(
            study, victim=changed(victim, **keys), interferers=study.interferers | {"c": silent}
        ),
        bandwidth_mhz=36,
        polarisation_isolation_db=0,
    )
    found = Margins.of(neutral)
    # With nothing else to hear, even -250 dB has a finite margin.
    found = found._replace(values_db=np.where(found.values_db > 150, np.inf, found.values_db))
    found.require_equal(own, "neutral features")


class Drifting(mcsim.StatisticalInterferer):
    """It keeps state, and so is weaker each time that it is asked for its law."""

    def exceeded_db(self, percent):
        return np.full(len(percent), -10.0 - len(ASKED))


ASKED = []


@law_of.register
def drifting_law(interferer: Drifting):
    ASKED.append(1)
    return law_of.dispatch(mcsim.StatisticalInterferer)(interferer)


def test_a_model_that_breaks_an_ordering_is_caught():
    criteria = {"a": CRITERIA["common"]}
    with pytest.raises(AssertionError, match="3 dB more on every interferer, a has a margin"):
        testing.check_orderings(
            mcsim.SharingStudy(interferers={"a": Drifting()}, criteria=criteria)
        )
