"""The reasons in words must not say more than their numbers do."""

import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.report.reasons import cause_blocks, reason, sky_figure
from tests.geometry.crowds import stations_at, system_of, victim_of
from tests.support import sharing

LEVEL = {"a": mcsim.Level(i_over_n_db=-6, percent=20)}
LOBES = ["main beam", "side lobes"]


def made_up(sent, heard, error=2.0):
    by = "criterion"
    return xr.Dataset(
        {
            "share_percent": ((by, "interferer"), [[100.0]]),
            "share_error_percent": (by, [0.0]),
            "split_error_percent": (by, [error]),
            "transmit_lobe_share_percent": ((by, "transmit_lobe"), [[sent, 100 - sent]]),
            "receive_lobe_share_percent": ((by, "receive_lobe"), [[heard, 100 - heard]]),
            "binding_event": ((by, "binding_line"), [[900.0]]),
        },
        {
            by: ["a"],
            "interferer": ["i"],
            "transmit_lobe": LOBES,
            "receive_lobe": LOBES,
            "binding_line": ["range_km"],
        },
    )


@pytest.mark.parametrize(
    ("sent", "heard", "path"),
    [
        (90, 10, "main beam into side lobes"),
        # These fit 40 % from main beam into side lobes and 45 % the other way round, which leave
        # only 15 % for side lobes at both ends.
        (40, 45, "side lobes into all lobes"),
        (50, 50, "several"),
    ],
)
def test_a_pair_of_lobes_is_named_only_if_most_of_the_power_must_take_it(sent, heard, path):
    (table,) = cause_blocks(made_up(sent, heard))
    assert table.rows[0][3] == path


def test_a_reason_from_few_moments_says_that_it_is_rough():
    texts = (
        reason(made_up(90, 10, error).drop_vars("binding_event").isel(criterion=0))
        for error in (5.0, 80.0)
    )
    assert ["rough" in text for text in texts] == [False, True]


def test_the_greatest_station_is_the_main_interferers_whatever_its_name():
    def network(places, eirp_dbw_mhz):
        keys = {"eirp_dbw_mhz": eirp_dbw_mhz, "stations": stations_at(places)}
        return mcsim.GsoNetwork(satellite={"longitude_deg": 10}, antenna=victim.antenna, **keys)

    victim, pair = victim_of("uplink"), [(30, 0), (30, 20)]

    def text(own):
        return reason(sharing(own, LEVEL, 20_000, victim=victim).isel(criterion=0))

    assert "for the station at 30 N, 0 E." in text({"other system": network(pair, 10)})
    # A lone station has no label, and yet it does more harm than any that has one.
    assert "any station" not in text({"pair": network(pair, 7), "lone": network([(30, 0)], 10)})


def test_power_from_all_over_the_sky_has_a_span_of_angles_and_no_typical_one():
    system = system_of("downlink", None, selection="random")
    criteria = {"a": mcsim.Level(i_over_n_db=-6, percent=60)}
    one = sharing({"i": system}, criteria, 20_000, victim=victim_of("downlink")).isel(criterion=0)
    assert "80 % comes from between" in reason(one)
    assert "Typically" not in reason(one)
    # A very large sweep drops the dots.
    without = one.drop_dims("sky_point")
    assert "degrees" not in reason(without)
    assert sky_figure(without) is None


def test_a_site_that_cannot_see_the_arc_has_no_angle_to_it():
    here = mcsim.Station(latitude_deg=-85, longitude_deg=180)
    up = {"satellite": None, "pointing": {"azimuth_deg": 0, "elevation_deg": 90}}
    polar = mcsim.Shell(altitude_km=1200, inclination_deg=88, planes=4, per_plane=10)
    system = system_of("downlink", None, shells=[polar], selection="highest")
    victim = victim_of("downlink", here, **up)
    one = sharing({"i": system}, LEVEL, 10_000, victim=victim).isel(criterion=0)
    assert np.isfinite(one.binding_event.sel(binding_line="range_km"))
    assert "arc_angle_deg" not in one.binding_line
    assert "arc" not in reason(one)
