"""The keys that every allowance study has."""

from functools import singledispatch
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.networks import Counted, Networks, count_networks
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Number
from mcsim.engine.settings import RunSettings
from mcsim.itu.s1323.shares import LONG_TERM_NOISE_PERCENT
from mcsim.link.threshold import check_steady_carrier
from mcsim.link.victim import Victim


class AllowanceStudy(Study):
    """The base class of the studies that derive a mask of permissible interference by S.1323.

    Build one as a `MethodologyA`, a `MethodologyB` or a `MethodologyC`.
    """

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

    @model_validator(mode="after")
    def _check_carrier(self) -> Self:
        with under("victim"):
            check_steady_carrier(self.victim)
        return self


@singledispatch
def derive_masks(study: AllowanceStudy) -> Derived:
    """Return the study's masks, without simulating them. Each methodology registers its own way."""
    raise NotImplementedError(type(study).__name__)


class PerNetworkStudy(AllowanceStudy):
    """The base class of Methodologies A and B, whose mask is for each of several equal networks."""

    networks: Table[Networks] = described(
        "The number of equal interfering networks, from 1 to 1,000. For a non-GSO victim it may "
        "be a table, from which mcsim counts the systems and the GSO positions in view.",
        default=1,
    )
    long_term_noise_percent: Annotated[Number, Field(ge=0.01, lt=100)] = described(
        "Each network's long-term interference as a share of the noise, which the mask I' "
        "includes.",
        default=LONG_TERM_NOISE_PERCENT,
    )

    @model_validator(mode="after")
    def _check_networks(self) -> Self:
        counted_networks(self)
        return self


def counted_networks(study: PerNetworkStudy) -> Counted:
    """Return the study's count of networks. A plain number means that many non-GSO systems."""
    if isinstance(study.networks, int):
        return Counted(study.networks, 0, 0.0)
    with under("networks"):
        return count_networks(study.networks, study.victim)


def long_term_warnings(study: PerNetworkStudy) -> list[str]:
    """Warn if the networks' long-term shares add up to 100 % of the noise or more."""
    networks, each = counted_networks(study).total, study.long_term_noise_percent
    if networks * each < 100:
        return []
    return [
        f"The long-term shares of {networks} networks at {each:g} % each come to "
        f"{networks * each:g} % of the noise, which is meant to include them, so the mask for "
        "I' protects nothing; lower long_term_noise_percent."
    ]
