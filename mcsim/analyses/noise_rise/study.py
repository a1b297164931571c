"""The keys of a noise-rise study."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.deployments.catalogue import AnyDeployment
from mcsim.analyses.noise_rise.devices import DeviceClass
from mcsim.analyses.noise_rise.limits import NoiseLimits
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import FeederSatellite
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.decibels import to_db
from mcsim.base.described import described
from mcsim.base.errors import dotted
from mcsim.base.keys import Text, check_whole
from mcsim.engine.workers import Workers

if TYPE_CHECKING:
    import xarray as xr


class NoiseRiseStudy(Study):
    """A satellite, where the devices are, and their named classes."""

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
        self.run._check_only("seed", "precision_db", "max_samples", "samples")
        check_whole("devices", (each.percent for each in self.devices.values()))
        return self

    def _model(self) -> Model:
        return Model(self.satellite, self.deployment._patches(), tuple(self.devices.values()))

    def _warnings(self) -> list[str]:
        own = self.satellite
        found, drifts = own._warnings(), []
        for name, each in self.devices.items():
            hit_mhz = [at for at in own.channels_mhz if each._in_band(at, own.bandwidth_mhz)]
            if not hit_mhz:
                key = dotted(("devices", name))
                found.append(f"{key} overlaps none of the satellite's channels.")
            drifts += [(self._drift_db(each, at / 1000), at) for at in hit_mhz[:1] + hit_mhz[-1:]]
        drift_db, at_mhz = max(drifts, default=(0, 0))
        if drift_db > self.run.precision_db:
            found.append(
                f"The antenna and the buildings are taken at {1000 * own._frequency_ghz:,.0f} MHz "
                f"for every channel, and differ from that by {drift_db:.2f} dB at {at_mhz:,.0f} "
                "MHz. Give channels that are far apart a study each."
            )
        return found

    def _drift_db(self, devices: DeviceClass, frequency_ghz: float) -> float:
        """How far the power from nadir at that frequency is from that in the middle of the band."""
        there_db, middle_db = (
            self.satellite.antenna.off_axis_gain_dbi(np.zeros(1), each)
            + to_db(devices._leak(each, np.full(1, 90.0)))
            for each in (frequency_ghz, self.satellite._frequency_ghz)
        )
        return float(np.abs(there_db - middle_db)[0])

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.analyses.noise_rise.dataset import noise_dataset

        result, warnings = noise_dataset(self._model(), self.limits, self.run, workers)
        return result, self._warnings() + warnings
