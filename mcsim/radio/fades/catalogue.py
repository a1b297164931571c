"""The fades that a study file can name."""

from typing import Annotated

from pydantic import SerializeAsAny

from mcsim.base.keys import one_of
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.lognormal import LognormalFade
from mcsim.radio.fades.none import NoFade
from mcsim.radio.fades.p618 import P618Fade
from mcsim.radio.fades.scipy_fade import ScipyFade
from mcsim.radio.fades.stepped import SteppedFade
from mcsim.radio.fades.table import TableFade

AnyFade = Annotated[
    SerializeAsAny[Fade],
    one_of("model", TableFade, P618Fade, SteppedFade, LognormalFade, ScipyFade, NoFade),
]
