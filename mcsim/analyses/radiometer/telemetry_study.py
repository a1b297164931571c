"""The keys of a study that processes the user's telemetry."""

from typing import Self

from pydantic import model_validator

from mcsim.analyses.radiometer.study import (
    Kelvin,
    Radiometer,
)
from mcsim.analyses.radiometer.telemetry_file import Telemetry
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.engine.settings import allow_only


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
        allow_only(self.run)
        if self.reference_temperature_k and self.design == "switch":
            raise StudyError(
                'gives an absolute level only with design = "coupler", since a switch\'s reference '
                "is read with the receiver's unknown noise; remove it",
                ("reference_temperature_k",),
            )
        return self
