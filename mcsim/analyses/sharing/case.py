"""Turn a sharing study into the `Case` that the analytic method and the simulation both judge."""

from typing import Any

from mcsim.analyses.sharing.criteria.criterion import limits_of, source_of
from mcsim.analyses.sharing.emitters import LEVEL_KEYS
from mcsim.analyses.sharing.interferers.interferer import shift_db
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.analyses.sharing.staging import Staging
from mcsim.analyses.sharing.study import (
    SharingStudy,
    hop_fades,
    judged_criteria,
    networks_of,
    setting_of,
    staging_of,
)
from mcsim.base.errors import under
from mcsim.engine.memo import digest
from mcsim.link.faded import elevation_edges, fadings
from mcsim.link.reach import range_losses_db
from mcsim.link.victim import followed_system, noise_share_db
from mcsim.margins.bent_pipe import BentPipe, Leg
from mcsim.margins.case import Case
from mcsim.margins.channel import Channel
from mcsim.margins.comparison import OWN_SOURCE
from mcsim.margins.one_hop import OneHop
from mcsim.margins.ranged import Ranged


def channel_of(study: SharingStudy) -> Channel:
    """Return the victim's channel, which combines the fades and the interference into outage.

    For a bent pipe, each hop gets its own fade, its own interferers and its share of the noise.
    """
    victim, whole = study.victim, setting_of(study).whole
    fades = [(fadings(fade, victim, way, key), way) for key, fade, way in hop_fades(study)]
    if system := followed_system(victim):
        edges_deg, own = elevation_edges(study.fade, victim), fades[0][0]
        own = own * (len(edges_deg) - 1) if len(own) == 1 else own
        return Ranged(own, whole, range_losses_db(system, edges_deg))
    if not victim.uplink:
        return OneHop(fades[0][0], whole)
    up, down = (
        Leg(
            fade,
            tuple(each for each in whole if study.interferers[each[0]].hop == way),
            10 ** (noise_share_db(victim, way) / 10),
        )
        for (fade,), way in fades
    )
    return BentPipe(up, down, is_linear=victim.transponder == "linear")


def case_of(study: SharingStudy, staging: Staging | None = None, token: str = "") -> Case:
    """Return the study as a case: its interferers' distributions and scenes, and its limits.

    Every I/N in the case is against the noise of the whole link. Pass a `staging` to read its
    warnings or build a timeline afterwards. Runs with the same `token` may reuse each other's work,
    and an empty token turns that off.
    """
    laws, criteria, sources = {}, {}, {}
    for name, interferer in study.interferers.items():
        if isinstance(interferer, StatisticalInterferer):
            with under("interferers", name):
                laws[name] = law_of(interferer).shifted(shift_db(interferer, study.victim))
    for name, label, criterion in judged_criteria(study):
        with under("criteria", name):
            criteria[label] = limits_of(criterion, setting_of(study))
        # A member of a set has the set's source, unless it has one of its own.
        own = source_of(criterion)
        sources[label] = source_of(study.criteria[name]) if own == OWN_SOURCE else own
    staging = staging or staging_of(study)
    scenes = staging.scenes(elevation_edges(study.fade, study.victim), token)
    key = token and digest(token, study.model_dump_json(exclude=_levels(study)))
    whole = setting_of(study).whole
    return Case(whole, channel_of(study), criteria, laws, scenes, key, sources=sources)


def _levels(study: SharingStudy) -> dict[str, Any]:
    """Return the keys that only scale a network's power, as an `exclude` for `model_dump_json`.

    They are left out of a case's key, so that a sweep over them reuses the work on the geometry.
    """
    own = dict.fromkeys((*LEVEL_KEYS, "polarisation_isolation_db"), True)
    return {"interferers": dict.fromkeys(networks_of(study), own)}
