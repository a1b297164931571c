"""The number of networks for a non-GSO victim, by Annex 1 of S.1323."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.analyses.allowance.study import derive_masks
from mcsim.itu.s1323.positions import most_positions, visible_arc_deg
from tests.support import STUDIES, refusal, run_file

B1 = STUDIES / "s1323-b1.toml"
STATION = {"latitude_deg": 33, "longitude_deg": -112}
TRACKING = {
    "shells": [{"altitude_km": 780, "inclination_deg": 86.4, "planes": 6, "per_plane": 11}],
    "min_elevation_deg": 10,
    "selection": "highest",
}
IN_VIEW = {
    "victim.station": STATION,
    "networks": {"other_systems": 2, "gso_spacing_deg": 3, "min_elevation_deg": 10},
}


def counted_one_by_one(latitude_deg, min_elevation_deg, spacing_deg):
    """The most positions in view, over many placings of the row of positions."""
    latitude = np.radians(latitude_deg)
    up = np.array([np.cos(latitude), 0, np.sin(latitude)])
    row = np.arange(-100, 100, spacing_deg) + np.linspace(0, spacing_deg, 400)[:, None]
    angles = np.radians(row)
    paths = 42164.2 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], -1) - 6378.145 * up
    sines = paths @ up / np.linalg.norm(paths, axis=-1)
    return int(np.max(np.sum(sines >= np.sin(np.radians(min_elevation_deg)), axis=1)))


@given(st.integers(-90, 90), st.integers(0, 60), st.sampled_from([1, 2, 3, 4.5, 7]))
def test_the_count_of_positions_is_that_of_a_look_at_each(latitude, elevation, spacing):
    arc_deg = visible_arc_deg(latitude, elevation)
    expected = counted_one_by_one(latitude, elevation, spacing)
    # The placings miss a position that only just fits.
    surely = most_positions(arc_deg and arc_deg - spacing / 399, spacing)
    assert surely <= expected <= most_positions(arc_deg, spacing)


def test_methodology_b_shares_its_time_among_the_networks_in_view():
    positions = counted_one_by_one(33, 10, 3)
    result = run_file(B1, IN_VIEW | {"run.samples": 1000})
    assert (result.gso_positions, result.non_gso_systems) == (positions, 2)
    assert result.networks == positions + 2
    assert result.mask_percent.item() == pytest.approx(0.01 / (positions + 2))
    assert f"come to {6 * (positions + 2)} % of the noise" in result.warnings.item()
    again = mcsim.MethodologyB(**json.loads(result.attrs["study"]))
    assert derive_masks(again).networks == positions + 2


def test_methodology_a_takes_the_elevation_of_a_victim_that_tracks():
    changes = {"victim.station": STATION, "victim.tracking": TRACKING}
    counted, typed = (
        derive_masks(mcsim.load_study(STUDIES / "s1323-a1.toml", changes | {"networks": networks}))
        for networks in (
            {"other_systems": 1, "gso_spacing_deg": 30},
            counted_one_by_one(33, 10, 30) + 1,
        )
    )
    np.testing.assert_array_equal(counted.masks[0].fractions, typed.masks[0].fractions)
    assert "tracks down to 10 degrees, but its fade is the same" in counted.warnings[-1]


def test_an_elevation_that_is_given_overrides_that_of_the_tracking():
    changes = IN_VIEW | {"victim.tracking": TRACKING, "networks.min_elevation_deg": 40}
    assert derive_masks(mcsim.load_study(B1, changes)).networks == counted_one_by_one(33, 40, 3) + 2


def test_a_sharing_study_may_check_as_many_networks_as_were_counted():
    allowance = mcsim.load_study(B1, IN_VIEW)
    total = counted_one_by_one(33, 10, 3) + 2

    def study(count):
        interferer = mcsim.ConstantInterferer(i_over_n_db=-30, count=count)
        criteria = {"m": mcsim.DerivedMask(allowance=allowance)}
        return mcsim.SharingStudy(interferers={"i": interferer}, criteria=criteria)

    study(total)
    with pytest.raises(mcsim.StudyError, match=f"is for {total} network"):
        study(total + 1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"networks": 0}, "networks: must be at least 1, not 0"),
        ({"networks": 1.5}, "networks: must be a whole number"),
        ({"networks.gso_spacing_deg": 0}, "networks.gso_spacing_deg: must be at least 0.01"),
        ({"networks.gso_spacing_deg": 0.1}, "must be from 1 to 1,000"),
        ({"networks.other_systems": 0, "victim.station.latitude_deg": 80}, "comes to 0"),
        ({"networks.min_elevation_deg": None}, "needs min_elevation_deg, or victim.tracking"),
        ({"victim.satellite": {"longitude_deg": -112}}, "for a non-GSO victim"),
        ({"victim.station": None}, "networks: needs victim.station"),
    ],
)
def test_faults(changes, words, tmp_path):
    path = tmp_path / "b.toml"
    path.write_text(
        B1.read_text()
        .replace("[victim]", "[victim]\nstation = { latitude_deg = 33, longitude_deg = -112 }")
        .replace("= 1 ", "= { other_systems = 2, gso_spacing_deg = 3, min_elevation_deg = 10 }")
    )
    assert words in refusal(path, changes)
