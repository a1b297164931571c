"""The keys of a sharing study."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, SerializeAsAny, model_validator

from mcsim.analyses.sharing.case import Case
from mcsim.analyses.sharing.criteria.added_unavailability import AddedUnavailability
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.criteria.level import Level
from mcsim.analyses.sharing.criteria.objective import Objective
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.sharing.limits import Limit, OutageLimit
from mcsim.analyses.sharing.victim import Victim
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Text, one_of
from mcsim.engine.workers import Workers
from mcsim.probability.law import Fixed
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.table import TableFade

if TYPE_CHECKING:
    import xarray as xr

_AnyFade = Annotated[SerializeAsAny[Fade], one_of("model", TableFade)]
_AnyInterferer = Annotated[SerializeAsAny[Interferer], one_of("type", Constellation)]
_AnyCriterion = Annotated[
    SerializeAsAny[Criterion], one_of("type", Objective, AddedUnavailability, Level)
]


class SharingStudy(Study):
    """A victim link, its fade, and named interferers and criteria."""

    kind: Literal["sharing"] = "sharing"
    victim: Victim
    fade: _AnyFade | None = None
    interferers: Annotated[dict[Text, _AnyInterferer], Field(min_length=1)]
    criteria: Annotated[dict[Text, _AnyCriterion], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, limits in self._limits().items():
            if self.fade is None and any(isinstance(limit, OutageLimit) for limit in limits):
                problem = f"is missing, and {dotted(('criteria', name))} depends on it; add it"
                raise StudyError(problem, ("fade",))
        return self

    def _limits(self) -> dict[str, list[Limit]]:
        limits = {}
        for name, criterion in self.criteria.items():
            with under("criteria", name):
                limits[name] = criterion._limits(self.victim.clear_sky_cn_db)
        return limits

    def _case(self) -> Case:
        receiver = self.victim._receiver()
        return Case(
            {name: interferer._source(receiver) for name, interferer in self.interferers.items()},
            self.fade.law() if self.fade else Fixed(0.0),
            self._limits(),
        )

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        # Imported late, so that a faulty study is refused at once.
        from mcsim.analyses.sharing.analytic import analyse
        from mcsim.analyses.sharing.dataset import sharing_dataset
        from mcsim.analyses.sharing.simulated import simulate

        case = self._case()
        warnings = self.victim._warnings()
        depths_db = [limit.level_db for limit in case.limits if isinstance(limit, OutageLimit)]
        if self.fade and depths_db:
            warnings += self.fade.check(max(depths_db))
        analytic = analyse(case, self.run.precision_db, workers)
        simulated, samples = simulate(case, self.run, workers)
        return sharing_dataset(case, analytic, simulated, self.run, samples), warnings
