"""What every deployment offers."""

from functools import singledispatch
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


def patches_of(deployment: Deployment) -> Patches:
    patches = unscaled_patches(deployment)
    return patches.with_count(deployment.count) if deployment.count else patches


@singledispatch
def unscaled_patches(deployment: Deployment) -> Patches:
    raise NotImplementedError(type(deployment).__name__)
