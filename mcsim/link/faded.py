"""A study's fade model applied to the victim's path, at each elevation that the victim uses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError, under
from mcsim.link.reach import cut_by_range
from mcsim.link.victim import (
    Victim,
    Way,
    followed_system,
    least_cn_db,
    link_cn_db,
    slant_path,
    ways_of,
)
from mcsim.margins.channel import Channel
from mcsim.margins.limits import Limit, OutageLimit
from mcsim.radio.fades.fade import (
    Fade,
    check_path,
    fading_on,
    follows_elevation,
    scales_with_elevation,
)
from mcsim.radio.fades.fading import Fading
from mcsim.radio.fades.none import NoFade
from mcsim.radio.path import SlantPath

# A class of elevation is at most 5 degrees wide. From 3 degrees up, the path through the atmosphere
# is also at most 8 % longer at the bottom of a class than at its top.
_WIDEST_CLASS_DEG, _CLASS_PATH_RATIO = 5.0, 1.08
_LOWEST_CLASSED_DEG = 3.0


def elevation_edges(fade: Fade | None, victim: Victim) -> Floats:
    """Return the edges of the classes of elevation, in degrees, rising to 90.

    A class is a range of elevations that is given one fade distribution. There are several only if
    the victim tracks, and the fade follows its elevation or the carrier its range. The first edge
    is a tracking victim's least elevation, and 0 for any other victim.
    """
    edges_deg, system = _fade_edges(fade, victim), followed_system(victim)
    return cut_by_range(system, edges_deg) if system else edges_deg


def _fade_edges(fade: Fade | None, victim: Victim) -> Floats:
    lowest_deg = victim.tracking.min_elevation_deg if victim.tracking else 0.0
    if not (victim.tracking and fade and follows_elevation(fade)):
        return np.array([lowest_deg, 90.0])
    edges = [lowest_deg]
    while edges[-1] < 90:
        sine = _CLASS_PATH_RATIO * math.sin(math.radians(max(edges[-1], _LOWEST_CLASSED_DEG)))
        edges.append(min(math.degrees(math.asin(min(sine, 1))), edges[-1] + _WIDEST_CLASS_DEG))
    return np.array(edges)


def check_fade(fade: Fade | None, victim: Victim, way: Way, key: str = "fade") -> None:
    """Raise `StudyError`, under the study's `key`, if the fade does not fit the hop's path.

    The check is quick, since it works out no distribution. A fade of None passes.
    """
    if fade is not None:
        with under(key):
            check_path(fade, _paths(fade, victim, way)[0])


def fadings(fade: Fade | None, victim: Victim, way: Way, key: str = "fade") -> list[Fading]:
    """Return the loss of C/N on one hop for each class of elevation, from the lowest class up.

    If the fade is the same in all, the list has one entry, which for None is always 0 dB.
    Errors are reported under the study's `key`.
    """
    if fade is None:
        return [Fading()]
    with under(key):
        found = [fading_on(fade, path) for path in _paths(fade, victim, way)]
    if len(found) > 1 and not scales_with_elevation(fade) and not isinstance(fade, NoFade):
        found[0].attenuation.warnings.append(
            "The victim tracks, but only its diversity gain follows the elevation; "
            "reference_elevation_deg would scale the fade with the path."
        )
    return found


def fading(fade: Fade, victim: Victim) -> Fading:
    """Return the victim's loss of C/N, for a study that can work with only one distribution.

    Raises `StudyError` for a bent pipe, and for a tracking victim with several classes of
    elevation.
    """
    if victim.uplink:
        raise StudyError(
            "must be one hop here; remove direction, uplink and transponder, and give the whole "
            "link's C/N and fade",
            ("victim",),
        )
    if len(elevation_edges(fade, victim)) > 2:
        raise StudyError("must be at one elevation here; give fade.elevation_deg", ("victim",))
    return fadings(fade, victim, ways_of(victim)[0])[0]


def fade_warnings(channel: Channel, criteria: Mapping[str, Sequence[Limit]]) -> list[str]:
    """Return the warnings of the channel's fades, followed by those for each limit on outage.

    A limit gets a warning, which starts with its criterion's name, if it depends on percentages of
    time that a fade's model does not cover, or if it limits added outage and its threshold lies on
    a point mass of the fade.
    """
    return channel.warnings + [
        f"{name} {warning}"
        for name, limits in criteria.items()
        for limit in limits
        if isinstance(limit, OutageLimit)
        for warning in channel.out_of_range(limit)
    ]


def range_warnings(victim: Victim, criteria: Mapping[str, Sequence[Limit]]) -> list[str]:
    """Warn of each criterion whose threshold a carrier that follows the range can miss unfaded."""
    loss_db = (link_cn_db(victim) or 0) - (least_cn_db(victim) or 0)
    return [
        f"{name} has a threshold that the carrier misses by {loss_db - limit.level_db:.2f} dB at "
        "the longest range, in clear sky; that time counts as outage from the fade alone."
        for name, limits in criteria.items()
        for limit in limits
        if isinstance(limit, OutageLimit) and limit.level_db < loss_db
    ]


def _paths(fade: Fade, victim: Victim, way: Way) -> list[SlantPath]:
    """Return the slant path at the middle of each class of elevation, or the hop's only path."""
    path = slant_path(victim, way)
    if not (victim.tracking and follows_elevation(fade)):
        return [path]
    edges = elevation_edges(fade, victim)
    return [replace(path, elevation_deg=float(middle)) for middle in (edges[:-1] + edges[1:]) / 2]
