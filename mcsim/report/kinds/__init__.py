"""One module for each kind of study, which puts its result into words and pictures."""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from mcsim.report.blocks import Blocks


class Reporter(Protocol):
    def blocks(self, result: "xr.Dataset") -> "Blocks": ...

    def figure(self, result: "xr.Dataset") -> "Figure": ...


def reporter(result: "xr.Dataset") -> Reporter:
    return cast(Reporter, import_module(f"{__name__}.{result.attrs['kind'].replace('-', '_')}"))
