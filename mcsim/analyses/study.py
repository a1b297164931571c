"""What every kind of study offers."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.keys import Keys, Text
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers

if TYPE_CHECKING:
    import xarray as xr


class Study(Keys):
    kind: str = described("The kind of study.")
    title: Text = described("A line of text that heads the result.", default="")
    run: Table[RunSettings] = described(
        "The seed, and how precise the simulation is to be.", default_factory=RunSettings
    )

    def _resolved(self) -> str:
        """As JSON, with every default and every table that it read."""
        return self.model_dump_json(exclude_none=True)

    def _geometry(self) -> str | None:
        """The same for studies that can share the costly part of their work; None for no others."""
        return None

    @abstractmethod
    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        """The result's own variables, and what its reader should be warned of."""
