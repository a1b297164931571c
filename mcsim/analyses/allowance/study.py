"""The keys that every allowance study has."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.study import Study
from mcsim.analyses.victim import Victim
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Number
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.itu.s1323.shares import LONG_TERM_NOISE_PERCENT

if TYPE_CHECKING:
    import xarray as xr


class AllowanceStudy(Study):
    kind: Literal["allowance"] = "allowance"
    methodology: str
    victim: Victim = Field(default_factory=Victim)

    @model_validator(mode="after")
    def _check_run(self) -> Self:
        if self.run.precision_db != RunSettings().precision_db and not self.run.max_samples:
            problem = "applies to an allowance study only together with max_samples; add that"
            raise StudyError(problem, ("run", "precision_db"))
        return self

    @abstractmethod
    def _derive(self) -> Derived: ...

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.analyses.allowance.dataset import allowance_dataset

        derived = self._derive()
        result = allowance_dataset(derived, self.run, workers)
        unverified = result.criterion[~result.verified].values if "verified" in result else []
        doubts = [
            f"The simulation does not confirm the mask at {name}; raise run.samples, and do not "
            "rely on the mask if that does not settle it."
            for name in unverified
        ]
        warnings = [*self.victim._warnings(), *derived.warnings, *doubts]
        return result.assign_attrs(methodology=self.methodology), warnings


class PerNetworkStudy(AllowanceStudy):
    """A methodology that gives each of several equal networks its own mask."""

    networks: Annotated[Count, Field(ge=1, le=1000)] = 1
    long_term_noise_percent: Annotated[Number, Field(ge=0.01, lt=100)] = LONG_TERM_NOISE_PERCENT
