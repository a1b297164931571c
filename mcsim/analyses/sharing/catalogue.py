"""The interferers and criteria that a study file can name."""

from typing import Annotated

from pydantic import SerializeAsAny

from mcsim.analyses.sharing.criteria.added_unavailability import AddedUnavailability
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.criteria.derived_mask import DerivedMask
from mcsim.analyses.sharing.criteria.level import Level
from mcsim.analyses.sharing.criteria.mask import Mask
from mcsim.analyses.sharing.criteria.objective import Objective
from mcsim.analyses.sharing.criteria.s1323_noise import S1323Noise
from mcsim.analyses.sharing.criteria.s1323_time import S1323Time
from mcsim.analyses.sharing.interferers.constant import ConstantInterferer
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.sharing.interferers.lognormal import LognormalInterferer
from mcsim.analyses.sharing.interferers.scipy_interferer import ScipyInterferer
from mcsim.analyses.sharing.interferers.stepped import SteppedInterferer
from mcsim.analyses.sharing.interferers.table import TableInterferer
from mcsim.base.keys import one_of

AnyInterferer = Annotated[
    SerializeAsAny[Interferer],
    one_of(
        "type",
        Constellation,
        TableInterferer,
        SteppedInterferer,
        LognormalInterferer,
        ConstantInterferer,
        ScipyInterferer,
    ),
]
AnyCriterion = Annotated[
    SerializeAsAny[Criterion],
    one_of("type", Objective, AddedUnavailability, Level, Mask, DerivedMask, S1323Noise, S1323Time),
]
