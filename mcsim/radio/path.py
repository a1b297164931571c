"""What a fade may need to know of the link."""

from dataclasses import dataclass
from typing import TypeVar

from mcsim.base.errors import StudyError

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class SlantPath:
    """Each part is None where the study does not give it."""

    site_deg: tuple[float, float] | None = None
    frequency_ghz: float | None = None
    elevation_deg: float | None = None
    noise_temperature_k: float | None = None
    diameter_m: float | None = None
    is_uplink: bool = False


def needed(value: _Value | None, key: str) -> _Value:
    if value is None:
        raise StudyError(f"needs {key}; add it")
    return value
