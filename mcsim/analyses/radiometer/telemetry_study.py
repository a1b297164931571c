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
    """A study that turns a radiometer's recorded frames into I/N and a verdict for each channel.

    It follows the ground processing of ITU-R S.1427-1, Annex 2 or 3, for channels 4 to 8, but
    averages the powers before it takes their ratio. The verdict is on each channel's highest
    reading. Nothing is simulated.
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


def full_scale_of(study: TelemetryStudy) -> float:
    """Return the value at which a study's converter saturates."""
    return study.telemetry.full_scale or 2.0**study.bits - 1
