"""The keys that every allowance study has."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.networks import Counted, Networks, count_networks
from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.study import Study
from mcsim.analyses.victim import Victim
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Number
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.itu.s1323.shares import LONG_TERM_NOISE_PERCENT

if TYPE_CHECKING:
    import xarray as xr


class AllowanceStudy(Study):
    kind: Literal["allowance"] = described(
        "The name that chooses this kind of study in a file.", default="allowance"
    )
    methodology: str = described('The methodology of Annex 1 of S.1323: "A", "B" or "C".')
    victim: Table[Victim] = described(
        "The link for which the allowance is derived.", default_factory=Victim
    )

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
        scope = [f"The study {each}" for each in frequency_warnings(self.victim)]
        warnings = [*self.victim._warnings(), *scope, *derived.warnings, *doubts]
        return result.assign_attrs(methodology=self.methodology), warnings


class PerNetworkStudy(AllowanceStudy):
    """A methodology that gives each of several equal networks its own mask."""

    networks: Table[Networks] = described(
        "The number of equal interfering networks, from 1 to 1,000, or a table from which to "
        "count them.",
        default=1,
    )
    long_term_noise_percent: Annotated[Number, Field(ge=0.01, lt=100)] = described(
        "Each network's long-term interference as a share of the noise, which the mask I' "
        "includes.",
        default=LONG_TERM_NOISE_PERCENT,
    )

    @model_validator(mode="after")
    def _check_networks(self) -> Self:
        self._counted()
        return self

    def _counted(self) -> Counted:
        """Return the networks. A typed number stands for that many systems and no GSO position."""
        if isinstance(self.networks, int):
            return Counted(self.networks, 0, 0.0)
        with under("networks"):
            return count_networks(self.networks, self.victim)

    def _long_term_warnings(self) -> list[str]:
        networks, each = self._counted().total, self.long_term_noise_percent
        if networks * each < 100:
            return []
        return [
            f"The long-term shares of {networks} networks at {each:g} % each come to "
            f"{networks * each:g} % of the noise, which is meant to include them, so the mask for "
            "I' protects nothing; lower long_term_noise_percent."
        ]

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        from mcsim.analyses.allowance.dataset import count_variables

        result, warnings = super()._compute(workers)
        if not isinstance(self.networks, int):
            result = result.assign(count_variables(self._counted()))
        return result, warnings
