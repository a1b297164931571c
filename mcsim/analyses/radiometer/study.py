"""The keys that both kinds of radiometer study have."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.study import Study
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number, Percent
from mcsim.itu.s1427.criteria import NOISE_RISE_PERCENT
from mcsim.itu.s1427.radiometer import Design

Kelvin = Annotated[Number, Field(ge=1, le=1e7)]


class Radiometer(Study):
    """The instrument and its limit, whether its frames are simulated or recorded.

    The defaults are those of the examples in ITU-R S.1427-1.
    """

    kind: Literal["radiometer"] = described(
        "The name that chooses this kind of study in a file.", default="radiometer"
    )
    design: Design = described(
        "How the radiometer is calibrated: by a switch to a reference (Annex 2 of S.1427), or by "
        "a coupler that injects one (Annex 3)."
    )
    bandwidth_mhz: Annotated[Number, Field(ge=0.001, le=10_000)] = described(
        "The width of each channel.", default=16.5
    )
    integration_ms: Annotated[Number, Field(ge=0.01, le=60_000)] = described(
        "The length of one integration. A frame has two.", default=25.0
    )
    bits: Annotated[Count, Field(ge=2, le=32)] = described(
        "The number of bits of the analogue-to-digital converter.", default=12
    )
    averaging_s: Annotated[Number, Field(gt=0, le=10**7)] = described(
        "The length of a reading, which is a whole number of frames.", default=10.0
    )
    limit_percent: Percent = described("The limit on I/N.", default=NOISE_RISE_PERCENT)

    @model_validator(mode="after")
    def _check_frames(self) -> Self:
        if abs(frames_per_reading(self) * frame_length_s(self) / self.averaging_s - 1) > 0.01:
            raise StudyError(
                f"must be a whole number of frames, which last twice integration_ms; "
                f"try {max(frames_per_reading(self), 1) * frame_length_s(self):g}",
                ("averaging_s",),
            )
        if looks_per_integration(self) < 100:
            problem = "holds under 100 samples of the noise; lengthen it, or widen bandwidth_mhz"
            raise StudyError(problem, ("integration_ms",))
        return self


def frame_length_s(study: Radiometer) -> float:
    """Return the length of a frame, which is two integrations."""
    return 2 * study.integration_ms / 1000


def frames_per_reading(study: Radiometer) -> int:
    """Return the number of frames in `averaging_s`, to the nearest whole number."""
    return round(study.averaging_s / frame_length_s(study))


def looks_per_integration(study: Radiometer) -> float:
    """Return the number of independent samples of the noise in one integration: B times t."""
    return study.bandwidth_mhz * study.integration_ms * 1000
