"""The interferers and criteria that a study file can name."""

from typing import Annotated

from pydantic import SerializeAsAny

from mcsim.analyses.sharing.criteria.added_unavailability import AddedUnavailability
from mcsim.analyses.sharing.criteria.carrier_ratio import (
    CarrierToInterference,
    CarrierToNoiseAndInterference,
)
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.criteria.derived_mask import DerivedMask
from mcsim.analyses.sharing.criteria.epfd import Epfd
from mcsim.analyses.sharing.criteria.fcc import FccRules
from mcsim.analyses.sharing.criteria.level import Level
from mcsim.analyses.sharing.criteria.mask import Mask
from mcsim.analyses.sharing.criteria.objective import Objective
from mcsim.analyses.sharing.criteria.s1323_noise import S1323Noise
from mcsim.analyses.sharing.criteria.s1323_sync import S1323Sync
from mcsim.analyses.sharing.criteria.s1323_time import S1323Time
from mcsim.analyses.sharing.criteria.sa1160 import SA1160
from mcsim.analyses.sharing.criteria.throughput import Throughput
from mcsim.analyses.sharing.interferers.constant import ConstantInterferer
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.gso import GsoNetwork
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.sharing.interferers.lognormal import LognormalInterferer
from mcsim.analyses.sharing.interferers.scipy_interferer import ScipyInterferer
from mcsim.analyses.sharing.interferers.stepped import SteppedInterferer
from mcsim.analyses.sharing.interferers.table import TableInterferer
from mcsim.base.keys import one_of

_DISTRIBUTIONS = (TableInterferer, SteppedInterferer, LognormalInterferer, ConstantInterferer)
_ON_OUTAGE = (Objective, AddedUnavailability, Throughput, S1323Time, S1323Sync, FccRules)
_ON_POWER = (Level, Mask, DerivedMask, S1323Noise, Epfd, SA1160)
_ON_CARRIER = (CarrierToInterference, CarrierToNoiseAndInterference)

AnyInterferer = Annotated[
    SerializeAsAny[Interferer],
    one_of("type", Constellation, GsoNetwork, *_DISTRIBUTIONS, ScipyInterferer),
]
AnyCriterion = Annotated[
    SerializeAsAny[Criterion], one_of("type", *_ON_OUTAGE, *_ON_POWER, *_ON_CARRIER)
]
