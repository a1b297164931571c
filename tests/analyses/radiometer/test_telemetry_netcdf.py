"""Telemetry in NetCDF: missing values, packing, units and times."""

import numpy as np
import pytest
import xarray as xr

from mcsim import StudyError
from mcsim.analyses.radiometer.telemetry_file import USED, Telemetry, read_frames
from tests.files.support import remarks

VALUES = np.array([1000, 2000, 3000])


def frames(folder, top=4095, full_scale=None, clock=("time_s", [0, 1, 2], {}), every=None, **own):
    """Read a file whose columns are `VALUES`, but for those in `own`, with their attributes."""
    columns = {f"{half}{each}": every or (VALUES, {}) for half in "SR" for each in USED} | own
    variables = {name: ("frame", *each) for name, each in columns.items()}
    variables[clock[0]] = ("frame", *clock[1:])
    xr.Dataset(variables).to_netcdf(folder / "f.nc", engine="h5netcdf")
    telemetry = Telemetry(file=str(folder / "f.nc"), full_scale=full_scale)
    found, _, warned = remarks(lambda: read_frames(telemetry, "switch", full_scale or top))
    return found, warned


@pytest.mark.parametrize(
    ("stored", "attributes", "top", "last", "warning"),
    [
        (np.array([1000, 2000, -2147483647], "i4"), {}, 4095, np.nan, ""),
        (np.array([1000, 2000, 9.96921e36], "f4"), {}, 4095, np.nan, ""),
        (np.array([1000, 2000, 65535], "u2"), {}, 4095, np.nan, "default fill"),
        (np.array([1000, 2000, 65535], "u2"), {}, 65535, 65535, ""),
        ([1000, 2000, 7], {"valid_range": [10, 4094]}, 4095, np.nan, "1 value outside its valid"),
        ([1000, 2000, 4095], {"valid_range": [10, 4094]}, 4095, 4095, ""),
        (
            [0, 500, -1],
            {"scale_factor": 2.0, "add_offset": 1e3, "_FillValue": -1},
            4095,
            np.nan,
            "",
        ),
        ([1, 2, 3], {"units": "1e3 counts"}, 4095, 3000, ""),
        (VALUES, {"units": "K"}, 4095, 3000, 'R4 of "K", which are taken to be the same'),
    ],
)
def test_a_column_follows_its_attributes(tmp_path, stored, attributes, top, last, warning):
    found, warned = frames(tmp_path, top, R4=(stored, attributes))
    np.testing.assert_array_equal(found["R4"], [1000, 2000, last])
    assert warning in warned if warning else not warned


def test_a_given_full_scale_keeps_the_unit_of_the_first_column(tmp_path):
    every, other = (VALUES, {"units": "10 mW"}), ([10, 20, 30], {"units": "watts"})
    found, warned = frames(tmp_path, full_scale=5000, every=every, R4=other)
    assert found["S1"] == pytest.approx(VALUES)
    assert found["R4"] == pytest.approx(VALUES)
    assert not warned


@pytest.mark.parametrize(
    ("stored", "attributes", "first_s"),
    [
        ([0, 500, 1000], {"units": "ms"}, 0),
        ([10, 15, 20], {"units": "0.1 s"}, 1),
        ([2, 3, 4], {"units": "seconds since launch", "scale_factor": 0.5}, 1),
        ([0, 500, 1000], {"units": "milliseconds since 1970-01-02"}, 86_400),
        ([2, 2.5, 3], {"units": "seconds since 0001-01-01", "calendar": "noleap"}, 2),
    ],
)
def test_times(tmp_path, stored, attributes, first_s):
    found, _ = frames(tmp_path, clock=("time", stored, attributes))
    assert found["time_s"] - first_s == pytest.approx([0, 0.5, 1])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"clock": ("time_s", [0, 1, 2], {"units": "ms"})}, 'time_s in "ms"; give it in seconds'),
        ({"clock": ("time", [0, 1, 2], {"units": "months since 2020-1-1"})}, "give it in seconds"),
        ({"clock": ("time", [0, 1, 9.969209968386869e36], {})}, "frames with no time"),
        ({"clock": ("time", np.array(["2020", "NaT", "2021"], "M8[ns]"), {})}, "with no time"),
        ({"S5": (VALUES, {"units": "dBFS"})}, "linear in power"),
    ],
)
def test_faults(tmp_path, changes, words):
    with pytest.raises(StudyError, match=words):
        frames(tmp_path, **changes)


def test_a_flag_that_is_not_used_is_named(tmp_path):
    warned = frames(tmp_path, quality=([0, 1, 0], {}), S3=(VALUES, {}))[1]
    assert warned == 'In f.nc, "quality" is not used.'


@pytest.mark.parametrize("attributes", [{"Units": "dB"}, {"long_name": "Power (dBm)"}])
def test_decibels_are_refused_under_other_attributes(tmp_path, attributes):
    with pytest.raises(StudyError, match=r"S1 (in|as) .*dB"):
        frames(tmp_path, every=(VALUES, attributes))


@pytest.mark.parametrize(
    ("units", "step_s"),
    [({"Units": "ms"}, 1e-3), ({"units": "GPS seconds"}, 1), ({"units": "hours of day"}, 3600)],
)
def test_other_words_for_time(tmp_path, units, step_s):
    found, warned = frames(tmp_path, clock=("Time", [0, 1, 2], units))
    assert (found["time_s"][1], warned) == (step_s, "")


def test_the_order_of_the_channels_is_not_guessed(tmp_path):
    def read(**by_channel):
        halves = dict.fromkeys("SR", (("time", "channel"), [np.arange(8.0, 0, -1)]))
        others = {name: ("channel", each) for name, each in by_channel.items()}
        xr.Dataset(halves | others, {"time": [0]}).to_netcdf(tmp_path / "f.nc", engine="h5netcdf")
        return remarks(lambda: read_frames(Telemetry(file=str(tmp_path / "f.nc")), "switch", 9))

    found, _, warned = read(channel=list("87654321"), gain=np.ones(8))
    assert (found["S2"], warned) == (2, 'In f.nc, "gain" is not used.')
    with pytest.raises(StudyError, match='"frequency" falling along its channels'):
        read(frequency=np.arange(5260, 5100, -20))
