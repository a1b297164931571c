"""The keys of a noise-rise study."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.noise_rise.deployments.catalogue import AnyDeployment
from mcsim.analyses.noise_rise.devices import DeviceClass
from mcsim.analyses.noise_rise.limits import NoiseLimits
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import FeederSatellite
from mcsim.analyses.study import Study
from mcsim.base.errors import dotted
from mcsim.base.keys import Text, check_whole
from mcsim.engine.workers import Workers

if TYPE_CHECKING:
    import xarray as xr


class NoiseRiseStudy(Study):
    """A satellite, where the devices are, and their named classes."""

    kind: Literal["noise-rise"] = "noise-rise"
    satellite: FeederSatellite
    deployment: AnyDeployment
    devices: Annotated[dict[Text, DeviceClass], Field(min_length=1, max_length=50)]
    limits: NoiseLimits = Field(default_factory=NoiseLimits)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.run._check_only("seed", "precision_db", "max_samples", "samples")
        check_whole("devices", (each.percent for each in self.devices.values()))
        return self

    def _model(self) -> Model:
        return Model(self.satellite, self.deployment._patches(), tuple(self.devices.values()))

    def _warnings(self) -> list[str]:
        own = self.satellite
        return own._warnings() + [
            f"{dotted(('devices', name))} overlaps none of the satellite's channels."
            for name, each in self.devices.items()
            if not any(each._in_band(centre, own.bandwidth_mhz) for centre in own.channels_mhz)
        ]

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.analyses.noise_rise.dataset import noise_dataset

        result, warnings = noise_dataset(self._model(), self.limits, self.run, workers)
        return result, self._warnings() + warnings
