"""The keys that every allowance study has."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, field_validator

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.study import Study
from mcsim.base.keys import Count, Number
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.itu.s1323.shares import LONG_TERM_NOISE_PERCENT

if TYPE_CHECKING:
    import xarray as xr

_SAMPLES = 1_000_000


class AllowanceStudy(Study):
    kind: Literal["allowance"] = "allowance"
    methodology: str
    run: RunSettings = Field(default_factory=lambda: RunSettings(samples=_SAMPLES))

    @field_validator("run", mode="after")
    @classmethod
    def _fixed_count(cls, run: RunSettings) -> Any:
        # A derived mask sits on its limit, where a margin can be very slow to pin down.
        if run.samples or run.max_samples:
            return run
        if "precision_db" in run.model_fields_set:
            return run.model_copy(update={"max_samples": run.most_samples})
        return run.model_copy(update={"samples": _SAMPLES})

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
        return result.assign_attrs(methodology=self.methodology), [*derived.warnings, *doubts]


class PerNetworkStudy(AllowanceStudy):
    """A methodology that gives each of several equal networks its own mask."""

    networks: Annotated[Count, Field(ge=1, le=1000)] = 1
    long_term_noise_percent: Annotated[Number, Field(ge=0.01, lt=100)] = LONG_TERM_NOISE_PERCENT
