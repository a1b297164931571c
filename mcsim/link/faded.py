"""A study's fade on its victim's path."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError, under
from mcsim.link.victim import Victim, Way, slant_path, ways_of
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

# A class of elevation is no wider than this, and its path no more than 8 % longer at one end.
_WIDEST_CLASS_DEG, _CLASS_PATH_RATIO = 5.0, 1.08
_LOWEST_CLASSED_DEG = 3.0


def elevation_edges(fade: Fade | None, victim: Victim) -> Floats:
    """The classes of elevation, each of which has its own fade."""
    lowest_deg = victim.tracking.min_elevation_deg if victim.tracking else 0.0
    if not (victim.tracking and fade and follows_elevation(fade)):
        return np.array([lowest_deg, 90.0])
    edges = [lowest_deg]
    while edges[-1] < 90:
        sine = _CLASS_PATH_RATIO * math.sin(math.radians(max(edges[-1], _LOWEST_CLASSED_DEG)))
        edges.append(min(math.degrees(math.asin(min(sine, 1))), edges[-1] + _WIDEST_CLASS_DEG))
    return np.array(edges)


def check_fade(fade: Fade | None, victim: Victim, way: Way, key: str = "fade") -> None:
    if fade is not None:
        with under(key):
            check_path(fade, _paths(fade, victim, way)[0])


def fadings(fade: Fade | None, victim: Victim, way: Way, key: str = "fade") -> list[Fading]:
    """The loss of C/N in each class of elevation; without a fade, one that is always 0 dB."""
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
    """For a study that works with one distribution."""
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
    return channel.warnings + [
        f"{name} {warning}"
        for name, limits in criteria.items()
        for limit in limits
        if isinstance(limit, OutageLimit)
        for warning in channel.out_of_range(limit)
    ]


def _paths(fade: Fade, victim: Victim, way: Way) -> list[SlantPath]:
    path = slant_path(victim, way)
    if not (victim.tracking and follows_elevation(fade)):
        return [path]
    edges = elevation_edges(fade, victim)
    return [replace(path, elevation_deg=float(middle)) for middle in (edges[:-1] + edges[1:]) / 2]
