"""The keys of a study that processes the user's telemetry."""

from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from mcsim.analyses.radiometer.study import Kelvin, Radiometer
from mcsim.analyses.radiometer.telemetry import Telemetry
from mcsim.base.accepted import Table
from mcsim.base.cells import TIME
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.files import reading
from mcsim.engine.workers import Workers

if TYPE_CHECKING:
    import xarray as xr


class TelemetryStudy(Radiometer):
    """Turns the frames of `telemetry` into I/N and a verdict for each channel.

    A coupler's `reference_temperature_k` is C0, which gives the interference as a level too.
    """

    telemetry: Table[Telemetry] = described("The file of the radiometer's frames.")
    reference_temperature_k: Kelvin | None = described(
        "For a coupler, the level C0 that it injects. With it, the result also gives the "
        "interference as an absolute level.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.run._check_only()
        if self.reference_temperature_k and self.design == "switch":
            raise StudyError(
                'gives an absolute level only with design = "coupler", since a switch\'s reference '
                "is read with the receiver's unknown noise; remove it",
                ("reference_temperature_k",),
            )
        return self

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.analyses.radiometer.ground import Ground
        from mcsim.analyses.radiometer.measured import measure

        workers.progress("reading", 0, 1)
        full_scale = self.telemetry.full_scale or 2**self.bits - 1
        with under("telemetry", "file"), reading(self.telemetry._path):
            columns = self.telemetry._columns(self.design)
            for key, column in columns.items():
                if key != TIME and np.any(column > full_scale):
                    raise StudyError(
                        f"has {key} = {np.nanmax(column):g}, above the full scale of "
                        f"{full_scale:g}; set bits, or telemetry.full_scale"
                    )
            ground = Ground(columns, self.design, self._looks, full_scale)
            result, warnings = measure(
                ground,
                self._frame_s,
                self.averaging_s,
                self.limit_percent,
                self.reference_temperature_k,
                self.bandwidth_mhz,
            )
        return result.assign_attrs(design=self.design), warnings
