"""What a fade model may need to know about the path between an earth station and a satellite."""

from dataclasses import dataclass
from typing import TypeVar

from mcsim.base.errors import StudyError

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class SlantPath:
    """The path that a fade acts on. A field is None where the study does not give it.

    `site_deg` is the earth station's latitude and longitude. `noise_temperature_k` is the
    receiver's noise temperature in clear sky, and `diameter_m` is the size of its dish, on a
    downlink only.
    """

    site_deg: tuple[float, float] | None = None
    frequency_ghz: float | None = None
    elevation_deg: float | None = None
    noise_temperature_k: float | None = None
    diameter_m: float | None = None
    is_uplink: bool = False


def needed(value: _Value | None, key: str) -> _Value:
    """Return `value`. If it is None, raise a `StudyError` that asks the user to add `key`."""
    if value is None:
        raise StudyError(f"needs {key}; add it")
    return value
