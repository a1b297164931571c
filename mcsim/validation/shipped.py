"""Run the shipped studies that hold the examples."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from mcsim.base.shipped import shipped_study
from mcsim.engine.workers import Workers
from mcsim.study.load import load_study
from mcsim.study.running import compute


def result_of(name: str, overrides: Mapping[str, Any] | None = None) -> xr.Dataset:
    """Run the shipped study `name` in this process, with any overrides, and return its dataset."""
    return compute(load_study(shipped_study(name), overrides), Workers(1))
