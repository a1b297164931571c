"""An interferer's distribution of I/N, for a criterion that needs it before the study is run."""

import numpy as np

from mcsim.analyses.sharing.interferers.gso import GsoNetwork
from mcsim.analyses.sharing.interferers.interferer import shift_db
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.sharing.staging import Staging
from mcsim.base.decibels import to_db
from mcsim.link.faded import elevation_edges
from mcsim.probability.distribution import Distribution


def is_known(setting: Setting, name: str) -> bool:
    """Return whether the named interferer's I/N can be found without moving any satellite.

    That is so for a distribution, and for a GSO network into a victim that does not track.
    """
    interferer = setting.interferers[name]
    is_still = isinstance(interferer, GsoNetwork) and not setting.victim.tracking
    return is_still or isinstance(interferer, StatisticalInterferer)


def known_power(setting: Setting, name: str) -> Distribution:
    """Return the distribution of I/N in dB, against the link's noise, of the named interferer.

    The interferer must pass `is_known`. If it has a `count`, the distribution is that of one
    network. An entry in `setting.stand_ins` takes the place of the interferer's own distribution.
    """
    if name in setting.stand_ins:
        return setting.stand_ins[name].distribution
    victim, interferer = setting.victim, setting.interferers[name]
    if isinstance(interferer, StatisticalInterferer):
        return law_of(interferer).shifted(shift_db(interferer, victim)).distribution
    assert isinstance(interferer, GsoNetwork)
    (scene,) = Staging(victim, {name: interferer}, None).scenes(elevation_edges(None, victim))
    moment = scene.snapshots(np.zeros((1, 0)), np.zeros(1, dtype=np.int64), np.zeros(0))
    return Distribution.point(float(to_db(scene.see(moment).powers[name][0])))
