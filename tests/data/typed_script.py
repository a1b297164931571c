"""A user's script, which must both run and pass mypy."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import mcsim

STUDIES = Path(__file__).parents[2] / "studies"


class Rayleigh(mcsim.StatisticalInterferer):
    mean_db: float

    def exceeded_db(self, percent: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(self.mean_db + 10 * np.log10(np.log(100 / percent)))


victim = mcsim.Victim(
    direction="uplink",
    frequency_ghz=14,
    noise_temperature_k=500,
    clear_sky_cn_db=16,
    station={"latitude_deg": 40, "longitude_deg": -4},
    satellite=mcsim.GsoSatellite(longitude_deg=13),
    antenna={"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2},
    ber_curve=mcsim.BerCurve(file=STUDIES / "modem.csv"),
)
shell = {"altitude_km": 1200, "inclination_deg": 88, "planes": 4, "per_plane": 8}
constellation = mcsim.Constellation(
    shells=[shell, mcsim.Shell(altitude_km=600, inclination_deg=53, planes=2, per_plane=3)],
    stations=STUDIES / "gateways.csv",
    antenna=mcsim.S1428Antenna(diameter_m=1.2),
    eirp_dbw_mhz=40,
    selection="highest",
)
study = mcsim.SharingStudy(
    victim=victim,
    fade=stats.lognorm(1.2, scale=0.1),
    interferers={
        "leo": constellation,
        "scatter": Rayleigh(mean_db=-20, count=3),
        "other": stats.norm(-15, 2),
        "steady": {"type": "constant", "i_over_n_db": -20},
    },
    criteria={
        "mask": mcsim.Mask(
            i_over_n_db=np.array([-10.0, 0.0]), percent=[10, 1], interferers=["leo"]
        ),
        "throughput": mcsim.Throughput(percent=3, modes={"cn_db": [1], "efficiency": [1]}),
    },
    run={"seed": 1},
)
fade = mcsim.TableFade(degradation_db=[0, 9], percent=(5, 0.01), power_control={"range_db": 3})
derived = mcsim.DerivedMask(allowance=STUDIES / "s1323-b1.toml")
time = mcsim.TimeSettings(days=1, start="2026-01-31T12:00:00Z")
devices = mcsim.DeviceClass(
    activity_percent=1, eirp_dbm=23, indoor_percent=0, channels_mhz=[5180], bandwidth_mhz=20
)
spain = mcsim.Region(latitude_deg=40, longitude_deg=-4, radius_km=500)
cells = mcsim.HexagonalCells(spacing_km=300, region=spain)
gso = mcsim.GsoNetwork(satellite={"longitude_deg": 16}, eirp_dbw_mhz=40, stations=cells)
mcsim.GsoNetwork(satellite=gso.satellite, eirp_dbw_mhz=40, stations=cells.model_dump())


def subscribers(people: Path) -> tuple[mcsim.Station, ...] | None:
    draw = mcsim.PopulationDraw(file=people, layer=2020, count=9, seed=1, region=spain)
    return mcsim.GsoNetwork(satellite=gso.satellite, eirp_dbw_mhz=40, stations=draw).stations


# What was given as a dictionary is read back as its class.
assert victim.station is not None
latitude_deg: float = victim.station.latitude_deg


def mistakes() -> None:
    """Strict mypy reports an `ignore` that is not needed, so each of these must be caught."""
    mcsim.Station(latitude=40, longitude_deg=0)  # type: ignore[call-arg]
    mcsim.Station(longitude_deg=0)  # type: ignore[call-arg]
    mcsim.Victim(frequency_ghz="12")  # type: ignore[arg-type]
    mcsim.GsoNetwork(satellite=gso.satellite, stations=spain)  # type: ignore[arg-type]
    mcsim.Victim(station=40)  # type: ignore[arg-type]
