"""What every deployment offers."""

from abc import abstractmethod
from typing import Annotated

from pydantic import Field

from mcsim.analyses.noise_rise.patches import Patches
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number

Amount = Annotated[Number, Field(ge=1e-12, le=1e15)]


class Deployment(Keys):
    """`count` is of all devices, active or not."""

    count: Amount | None = described(
        "The number of devices, active or not. It scales a table or a grid.", default=None
    )

    def _patches(self) -> Patches:
        patches = self._own_patches()
        return patches.with_count(self.count) if self.count else patches

    @abstractmethod
    def _own_patches(self) -> Patches: ...
