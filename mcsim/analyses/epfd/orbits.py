"""An examined system's fleet, from its shells, its element sets or its filing's tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.analyses.epfd.system import FiledSystem, operating_sets
from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.errors import StudyError
from mcsim.base.phrases import counted, listed, numbered
from mcsim.orbits.clock import Period
from mcsim.orbits.filing.fleet import filing_fleet, filing_satellites
from mcsim.orbits.filing.keys import chosen_planes
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.operating import ALL_PLANES
from mcsim.orbits.patterns.fleet import fleet_of_shells, sharing_an_orbit, shell_numbers
from mcsim.orbits.shell import Shell, shell_and_plane_numbers
from mcsim.orbits.system import System, system_fleet
from mcsim.radio.masks.mask import PfdMask


class Orbits(NamedTuple):
    """A system's fleet, with each satellite's shell and plane, and its least operating height.

    `links` flags the satellites that a filing's tables give each mask, by its `mask_id`, and
    `repeat_s` is its repeat period, if all its planes keep their tracks.
    """

    fleet: Fleet
    shell_of: Ints
    plane_of: Ints
    lowest_km: Floats
    warnings: list[str]
    links: Mapping[int, Flags] = {}
    repeat_s: float = 0.0


def orbits_of(system: FiledSystem, period: Period | None) -> Orbits:
    """Return a system's orbits. `period` is that of a run through time, or None for snapshots."""
    # Snapshots may let one plane stand for another only if nothing tells them apart.
    are_alike = not any(use.planes for use in system.mask_use or ()) and all(
        len(set(each.exclusions.values())) == 1 for each in operating_sets(system)
    )
    if system.filing:
        fleet, warnings = filing_fleet(system.filing, period, are_alike=are_alike)
        if period and period.duration_s:  # station keeping is left to each limit's own run
            fleet, _ = filing_fleet(system.filing, Period(0, 0), are_alike=are_alike)
        plane_of, _, lowest_km, links = filing_satellites(system.filing)
        planes = chosen_planes(system.filing)
        repeat_s = max(each.repeat_s for each in planes) * all(each.f_stn_keep for each in planes)
        return Orbits(fleet, 0 * plane_of, plane_of, lowest_km, warnings, links, repeat_s)
    plain = System(shells=system.shells, elements=system.elements, selection="worst")
    fleet, warnings = system_fleet(plain, period)
    shell_of = plane_of = np.full(fleet.satellites, ALL_PLANES)
    if shells := system.shells:
        fleet, order = fleet_of_shells(shells, are_alike=are_alike), shell_numbers(shells)
        shell_of, plane_of = (each[order] for each in shell_and_plane_numbers(shells))
        warnings += [] if period else _alignment_warnings(shells)
    return Orbits(fleet, shell_of, plane_of, np.zeros(fleet.satellites), warnings)


def as_linked(
    users: dict[PfdMask, Flags], system: FiledSystem, orbits: Orbits
) -> tuple[dict[PfdMask, Flags], list[str]]:
    """Leave each mask only to the satellites that a filing links to it; also return warnings.

    A mask whose planes are named in `mask_use` keeps those.
    """
    if not orbits.links:
        return users, []
    named = {use.mask_id for use in system.mask_use or () if use.planes}
    kept = {
        mask: flags if mask.mask_id in named else orbits.links[mask.mask_id]
        for mask, flags in users.items()
        if mask.mask_id in named or np.any(orbits.links.get(mask.mask_id, False))
    }
    if not kept:
        raise StudyError(
            f"links satellites to {numbered('mask', orbits.links)}, but to none of those to "
            f"examine ({listed(mask.mask_id for mask in users)}); give the masks that go with it",
            ("filing",),
        )
    found = []
    if unused := [mask.mask_id for mask in users if mask not in kept]:
        found.append(f"Not examined, for no satellite is linked to it: {numbered('mask', unused)}.")
    if absent := sorted(orbits.links.keys() - {mask.mask_id for mask in system.pfd_mask.masks}):
        found.append(f"The filing links to {numbered('mask', absent)}, which pfd_mask lacks.")
    if len(silent := orbits.plane_of[~np.any(list(kept.values()), axis=0)]):
        found.append(
            f"No examined mask is linked to {counted(len(silent), 'satellite')} in "
            f"{numbered('plane', np.unique(silent))}, so nothing is counted from there."
        )
    return kept, found


def _alignment_warnings(shells: Sequence[Shell]) -> Iterator[str]:
    """Warn of starting angles that snapshots need and are not given."""
    for own in sharing_an_orbit(shells):
        names = listed(f"shells[{index}]" for index in own)
        given = [(shells[k].node_deg, shells[k].anomaly_deg) != (None, None) for k in own]
        if given.count(False) > 1:
            yield (
                f"{names} share an orbit, and so keep their alignment. Those that give no node_deg "
                "or anomaly_deg start at 0, which puts their first satellites in one place."
            )
