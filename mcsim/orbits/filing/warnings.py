"""Warnings about what a filing's tables say of its orbits, and how that is modelled."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from mcsim.base.phrases import listed, numbered
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import DAY_S, SPIN_RAD_S
from mcsim.orbits.filing.groups import Group
from mcsim.orbits.filing.rows import ANY, ROUND_ECCENTRICITY, Plane
from mcsim.orbits.mixing import Slide
from mcsim.orbits.shell import LIFE_S, angle_rates, is_ring, perigee_drift_rad_s, repeat_cycle

# With fewer angles than this, all could be below a full turn in radians by chance.
_ENOUGH_ANGLES = 3
# A track that misses its start by more than this, and than its range of keeping, does not repeat.
_MISS_DEG = 0.5
_PERIGEE_DRIFT_DEG = 10
# Each remark follows the planes for which the test holds.
_REMARKS: dict[str, Callable[[Plane], bool]] = {
    "the eccentricity is below 0.01, so the orbit is taken for a circle at its mean height, as "
    "S.1503 does.": lambda plane: 0 < plane.eccentricity < ROUND_ECCENTRICITY,
    "op_ht is above the perigee of an orbit that is taken for a circle, so it is not applied, and "
    "the satellites always transmit.": lambda plane: (
        plane.perig_km < plane.op_ht_km and plane.eccentricity < ROUND_ECCENTRICITY
    ),
    "perig_arg is not 90 or 270 degrees. The ellipse is modelled as filed, but S.1503 covers only "
    "those with their apogee at the highest latitude.": lambda plane: (
        plane.eccentricity >= ROUND_ECCENTRICITY and abs(plane.perig_arg % 180 - 90) > 1e-5
    ),
    "precession is given but f_precess is not Y, so the node drifts by J2 instead.": lambda plane: (
        bool(plane.precession) and not plane.f_precess
    ),
    "keep_rnge or a repeat period is given but f_stn_keep is not Y, so no station keeping is "
    "modelled.": lambda plane: bool(plane.keep_rnge or plane.repeat_s) and not plane.f_stn_keep,
}


def orbit_warnings(groups: Sequence[Group], period: Period | None) -> list[str]:
    """Return the warnings about a filing's groups, for a run through time or else for snapshots."""
    planes = sorted(plane for group in groups for plane in group.planes)
    found = [_of(own, text) for text, test in _REMARKS.items() if (own := [*filter(test, planes)])]
    if len(sets := sorted({plane.orbit_set_id for plane in planes} - {ANY})) > 1:
        found.append(
            f"The filing has the configurations {listed(sets)}, and all are counted together. If "
            "they exclude each other, choose one with orbit_set_id."
        )
    if len({plane.f_stn_keep for plane in planes}) > 1:
        found.append(
            "Only some of the filing's planes keep a repeating track, which S.1503 does not allow."
        )
    remarks: dict[str, list[Plane]] = {}
    for group in groups:
        for remark in (*_slips(group), *_motion(group, period)):
            remarks.setdefault(remark, []).extend(group.planes)
    found += [_of(own, remark) for remark, own in remarks.items()]
    return found + ([] if period else _locked(groups))


def _of(planes: Iterable[Plane], remark: str) -> str:
    return f"In the filing's {numbered('plane', sorted(each.orb_id for each in planes))}, {remark}"


def _slips(group: Group) -> Iterator[str]:
    """Yield remarks on angles that are valid, but were probably not meant."""
    nodes = {plane.long_asc for plane in group.planes}
    phases = {phase.phase_ang for phase in group.phases}
    for name, angles in (("long_asc", nodes), ("phase_ang", phases)):
        if len(angles) >= _ENOUGH_ANGLES and max(map(abs, angles)) <= math.tau:
            yield f"every {name} is below 6.3. They are read as degrees; convert any radians."
    pattern = group.pattern
    starts = np.round(np.degrees([pattern.nodes, pattern.perigees, pattern.anomalies]), 6) % 360
    if twins := pattern.satellites - np.unique(starts, axis=1).shape[1]:
        yield (
            f"{twins:,} of the satellites {'are' if twins > 1 else 'is'} in the same place as "
            "another, and each counts; check long_asc and phase_ang."
        )


def _motion(group: Group, period: Period | None) -> Iterator[str]:
    """Yield remarks on a group's own precession, its station keeping and its repeating track."""
    first, (anomaly, node, perigee) = group.planes[0], group.pattern.rates
    if first.f_precess:
        usual = math.degrees(angle_rates(group.pattern.orbit).node + SPIN_RAD_S) * DAY_S
        yield (
            f"the node moves east by the filed {first.precession:g} degrees a day, where J2 would "
            f"give {usual:.3g}, and J2 is left out altogether, as in S.1503."
        )
    is_kept = any(plane.f_stn_keep for plane in group.planes)
    if not period:
        if is_kept or (not first.f_precess and repeat_cycle(group.pattern.orbit)):
            yield (
                "the ground track repeats, but snapshots average over all longitudes, which can "
                "understate the epfd under the track; use [time] for the filed track."
            )
        yield from _perigee(group)
        return
    if not is_kept:
        return
    if len({plane.keep_rnge * plane.f_stn_keep for plane in group.planes}) > 1:
        yield f"keep_rnge differs, and all take the widest, {group.keeping_deg:g} degrees."
    for repeat_s in sorted({plane.repeat_s for plane in group.planes} - {0.0}):
        if abs((repeats := period.duration_s / repeat_s) - round(repeats)) > 0.01 * repeats:
            yield (
                f"the track repeats every {repeat_s / DAY_S:.6g} days, and the run covers that "
                f"{repeats:.3g} times; make it a whole number."
            )
        orbits = max(round(repeat_s * (anomaly + perigee) / math.tau), 1)
        miss_deg = abs((360 * orbits * node / (anomaly + perigee) + 180) % 360 - 180)
        # The period may be that of the whole pattern, in which one plane takes another's place.
        miss_deg = abs(math.remainder(miss_deg, 360 / _even_planes(group)))
        if miss_deg > max(group.keeping_deg, _MISS_DEG) and not is_ring(group.pattern.orbit):
            yield (
                f"the track misses its start by {miss_deg:.3g} degrees after the filed repeat "
                "period, and is not held to it; check the heights and the period."
            )


def _perigee(group: Group) -> Iterator[str]:
    """Yield a remark on a perigee that snapshots draw though it barely turns, or hold in vain."""
    pattern = group.pattern
    if pattern.is_circular or not pattern.rates.perigee:
        return
    turn_deg = math.degrees(abs(perigee_drift_rad_s(pattern.orbit))) * LIFE_S
    finding = f"the perigee turns by {turn_deg:.3g} degrees in five years, but snapshots"
    if pattern.is_turning and turn_deg < 360:
        yield f"{finding} average over every perigee; use [time] to start from perig_arg."
    elif not pattern.is_turning and turn_deg > _PERIGEE_DRIFT_DEG:
        yield f"{finding} hold it at perig_arg."


def _even_planes(group: Group) -> int:
    return group.shell.planes if group.shell and group.shell.node_spread_deg == 360 else 1


def _locked(groups: Sequence[Group]) -> list[str]:
    """Warn of groups whose nodes drift apart too slowly to be taken as independent."""
    tilted = [group for group in groups if not is_ring(group.pattern.orbit)]
    planes: set[Plane] = set()
    for one, other in pairwise(sorted(tilted, key=lambda group: group.pattern.rates.node)):
        cycle_rad = math.tau / math.lcm(_even_planes(one), _even_planes(other))
        if Slide(cycle_rad, one.pattern.rates.node - other.pattern.rates.node).is_locked:
            planes.update(one.planes, other.planes)
    remark = (
        "the orbits differ, but their nodes drift apart too slowly to pass through every alignment "
        "in five years. Snapshots average over all alignments; use [time] for the filed one."
    )
    return [_of(planes, remark)] if planes else []
