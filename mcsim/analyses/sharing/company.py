"""Find the victims that can share a sky, and build their cases together."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

from mcsim.analyses.sharing.case import case_of
from mcsim.analyses.sharing.staging import Staging
from mcsim.analyses.sharing.study import SharingStudy, networks_of, staging_of
from mcsim.base.errors import RunError
from mcsim.engine.memo import digest
from mcsim.geometry.shared_sky import can_share
from mcsim.geometry.sharing_out import with_shared_skies
from mcsim.margins.case import Case

# A company has at most this many dishes, which bounds its memory, and this many victims.
_MOST_DISHES, _MOST_VICTIMS = 16, 48


def companies(studies: Sequence[SharingStudy]) -> list[list[int]]:
    """Return the indices of the studies in groups that may share a sky, the largest group first.

    Such victims are downlinks at one latitude that do not track, under the same networks.
    """
    digests: dict[int, str] = {}
    by_sky: dict[Hashable, dict[tuple[float, str], list[int]]] = {}
    for index, study in enumerate(studies):
        victim = study.victim
        if victim.direction != "downlink" or victim.tracking or study.time or not victim.station:
            by_sky[index] = {(0.0, ""): [index]}
            continue
        networks = networks_of(study)
        for network in networks.values():
            if id(network) not in digests:  # the studies mostly hold the very same objects
                digests[id(network)] = digest(network.model_dump_json())
        # A network's own antenna may take its frequency from the victim.
        tuning = victim.frequency_ghz if any(each.antenna for each in networks.values()) else None
        names = tuple((name, digests[id(each)]) for name, each in networks.items())
        sky = victim.station.latitude_deg, names, tuning, study.run.model_dump_json()
        east = (
            victim.satellite.longitude_deg - victim.station.longitude_deg if victim.satellite else 0
        )
        own = victim.model_dump_json(include={"pointing"}) + digest(repr(victim.antenna))
        dish = round(east % 360, 9), f"{own} {victim.frequency_ghz}"
        by_sky.setdefault(sky, {}).setdefault(dish, []).append(index)
    groups = [group for dishes in by_sky.values() for group in _split(dishes)]
    return sorted(groups, key=len, reverse=True)


def _split(dishes: dict[tuple[float, str], list[int]]) -> list[list[int]]:
    """Return the victims of one sky, in order of their dishes, in even groups of a bounded size."""
    order = [index for dish in sorted(dishes) for index in dishes[dish]]
    count = max(math.ceil(len(dishes) / _MOST_DISHES), math.ceil(len(order) / _MOST_VICTIMS))
    return [order[k * len(order) // count : (k + 1) * len(order) // count] for k in range(count)]


def cases_of(studies: Sequence[SharingStudy]) -> list[tuple[Staging, Case] | Exception]:
    """Return the staging and the case of each study of one company, or the error in building it.

    The cases have no curves, and must be judged in this order.
    """
    built, by_network = (
        list[tuple[Staging, Case] | Exception](),
        dict[str, list[tuple[Case, int]]](),
    )
    for study in studies:
        try:
            staging = staging_of(study)
            case = replace(case_of(study, staging), has_curves=False)
        except RunError:
            raise
        except Exception as error:  # one victim must not cost the others
            built.append(error)
            continue
        built.append((staging, case))
        for place, scene in enumerate(case.scenes):
            if len(studies) > 1 and can_share(scene):
                by_network.setdefault(" ".join(scene.emitters), []).append((case, place))
    for own in by_network.values():
        shared = with_shared_skies([case.scenes[place] for case, place in own])
        for (case, place), member in zip(own, shared, strict=True):
            case.scenes[place] = member
    return built
