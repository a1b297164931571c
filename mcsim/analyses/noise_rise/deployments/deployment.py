"""The base class of deployments, and their conversion to patches of devices on the ground."""

from functools import singledispatch
from typing import Annotated

from pydantic import Field

from mcsim.analyses.noise_rise.patches import Patches
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number

Amount = Annotated[Number, Field(ge=1e-12, le=1e15)]


class Deployment(Keys):
    """How many devices there are, active or not, and where on the Earth.

    Each subclass registers a function with `unscaled_patches` that lays its devices out.
    """

    count: Amount | None = described(
        "The number of devices, active or not. It scales a table or a grid.", default=None
    )


def patches_of(deployment: Deployment) -> Patches:
    """Return a deployment's devices as patches, scaled to add up to its `count` if it has one."""
    patches = unscaled_patches(deployment)
    return patches.with_count(deployment.count) if deployment.count else patches


@singledispatch
def unscaled_patches(deployment: Deployment) -> Patches:
    """Return a deployment's devices as patches, before they are scaled to its `count`."""
    raise NotImplementedError(type(deployment).__name__)
