"""Divide the scenes of victims at one latitude among as few skies as will serve them well."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mcsim.geometry.causes import needs_a_pilot, samples_to_cover
from mcsim.geometry.scene import Scene
from mcsim.geometry.shared_sky import Dish, Member, dish_of, members

# The lines of sight divide the aimed snapshots among them, and this many must cover them all.
_FIRST_LOOK = 2**16
_MOST_LINES = 8


def with_shared_skies(scenes: Sequence[Scene]) -> list[Member]:
    """Return the scenes as members of shared skies, in the same order.

    They must all pass `can_share`, with the same network and latitude. Those with the same pointing
    should be side by side, and among them those with the same antenna.
    """
    dishes = [dish_of(scene, scenes[0]) for scene in scenes]
    batches, needed = list[list[list[int]]](), 0.0
    for _, same in groupby(range(len(scenes)), lambda k: _pointing(dishes[k])):
        indices = list(same)
        own = max(samples_to_cover(scenes[k]) for k in indices)
        own = min(max(own, _FIRST_LOOK / _MOST_LINES), _FIRST_LOOK)
        if not batches or needed + own > _FIRST_LOOK:
            batches, needed = [*batches, []], 0.0
        batches[-1].append(indices)
        needed += own
    return [member for batch in batches for member in _one_sky(scenes, dishes, batch)]


def _one_sky(
    scenes: Sequence[Scene], dishes: Sequence[Dish], pointings: list[list[int]]
) -> list[Member]:
    """Return the members of one sky, given their indices in a list for each pointing."""
    distinct, aimed, numbers = list[Dish](), list[Dish](), list[int]()
    for indices in pointings:
        first = len(distinct)
        for k in indices:
            entries = dishes[k].receiver.gain.entries
            if k == indices[0] or not np.array_equal(entries, distinct[-1].receiver.gain.entries):
                distinct.append(dishes[k])
                aimed += [dishes[k]] * needs_a_pilot(scenes[k])
            numbers.append(len(distinct) - 1)
        # Aiming that suits the narrowest beam serves the wider ones on the same line too.
        aimed.append(min(distinct[first:], key=lambda each: each.receiver.gain.half_beamwidth_rad))
    own = [scenes[k] for indices in pointings for k in indices]
    return members(own, numbers, distinct, list(dict.fromkeys(aimed)))


def _pointing(dish: Dish) -> list[float]:
    return list(dish.boresight[0].round(10))
