"""The keys of a noise-rise study."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.deployments.catalogue import AnyDeployment
from mcsim.analyses.noise_rise.deployments.deployment import patches_of
from mcsim.analyses.noise_rise.devices import DeviceClass, emitted_share, share_in_band
from mcsim.analyses.noise_rise.limits import NoiseLimits
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import (
    FeederSatellite,
    middle_frequency_ghz,
    satellite_warnings,
)
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.decibels import to_db
from mcsim.base.described import described
from mcsim.base.errors import dotted
from mcsim.base.keys import Text, check_whole
from mcsim.engine.settings import allow_only


class NoiseRiseStudy(Study):
    """A study of how much radio LANs raise the noise of a feeder-link satellite's receiver.

    It follows ITU-R S.1427-1. Each limit gets a margin at the worst sub-satellite point under the
    orbit, both by quadrature over the ground and by drawing devices at random.
    """

    kind: Literal["noise-rise"] = described(
        "The name that chooses this kind of study in a file.", default="noise-rise"
    )
    satellite: Table[FeederSatellite] = described(
        "The feeder-link receiver that suffers the interference."
    )
    deployment: Table[AnyDeployment] = described("How many devices there are, and where.")
    devices: Table[Annotated[dict[Text, DeviceClass], Field(min_length=1, max_length=50)]] = (
        described("The classes of devices, by name.")
    )
    limits: Table[NoiseLimits] = described(
        "The limits that the interference is held to.", default_factory=NoiseLimits
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        allow_only(self.run, "seed", "precision_db", "max_samples", "samples")
        check_whole("devices", (each.percent for each in self.devices.values()))
        return self


def model_of(study: NoiseRiseStudy) -> Model:
    """Return the `Model` that both methods work from, with the deployment laid out as patches."""
    return Model(study.satellite, patches_of(study.deployment), tuple(study.devices.values()))


def noise_rise_warnings(study: NoiseRiseStudy) -> list[str]:
    """Return the warnings that follow from a study's keys, with no need to run it.

    Besides the satellite's own, they are for a class of devices that overlaps no channel, and for
    channels so far apart that one frequency cannot stand for them all.
    """
    own = study.satellite
    found, drifts = satellite_warnings(own), []
    for name, each in study.devices.items():
        hit_mhz = [at for at in own.channels_mhz if share_in_band(each, at, own.bandwidth_mhz)]
        if not hit_mhz:
            key = dotted(("devices", name))
            found.append(f"{key} overlaps none of the satellite's channels.")
        drifts += [(_drift_db(study, each, at / 1000), at) for at in hit_mhz[:1] + hit_mhz[-1:]]
    drift_db, at_mhz = max(drifts, default=(0, 0))
    if drift_db > study.run.precision_db:
        found.append(
            f"The antenna and the buildings are taken at {1000 * middle_frequency_ghz(own):,.0f} "
            f"MHz for every channel, and differ from that by {drift_db:.2f} dB at {at_mhz:,.0f} "
            "MHz. Give channels that are far apart a study each."
        )
    return found


def _drift_db(study: NoiseRiseStudy, devices: DeviceClass, frequency_ghz: float) -> float:
    """Return by how many dB, up or down, a frequency differs from the middle of the band.

    What is compared is the antenna's gain towards nadir, times the fraction of the devices' power
    that gets out towards the zenith.
    """
    there_db, middle_db = (
        study.satellite.antenna.off_axis_gain_dbi(np.zeros(1), each)
        + to_db(emitted_share(devices, each, np.full(1, 90.0)))
        for each in (frequency_ghz, middle_frequency_ghz(study.satellite))
    )
    return float(np.abs(there_db - middle_db)[0])
