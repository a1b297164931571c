"""Methodology B of ITU-R S.1323 (1997), Annex 1: interference alone, against one threshold."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived, LinkMask, Promise
from mcsim.analyses.allowance.study import (
    PerNetworkStudy,
    counted_networks,
    derive_masks,
    long_term_warnings,
)
from mcsim.base.accepted import Table
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.base.described import described
from mcsim.base.keys import Text
from mcsim.itu.s1323.methodology_b import single_entry_percent
from mcsim.itu.s1323.shares import LONGEST_SHORT_TERM_PERCENT
from mcsim.link.threshold import Threshold, TimeAllowance, levels_db, percent_of_year
from mcsim.margins.limits import OutageLimit
from mcsim.probability.law import Stepped
from mcsim.radio.fades.fading import Fading


class _Objective(Threshold, TimeAllowance):
    """A performance objective: a threshold, and the time for which the link may be in outage."""


class MethodologyB(PerNetworkStudy):
    """An allowance study that derives a one-point mask for each network, leaving fades out.

    It follows Methodology B of ITU-R S.1323 (1997), Annex 1, equations 65 and 66. The networks
    share a tenth of the objective's time equally, and for its share each may take the link to the
    threshold by itself. The mask does not bound interference below that level.
    """

    methodology: Literal["B"] = described(
        "The name that chooses this methodology in a study file.", default="B"
    )
    objectives: Table[Annotated[dict[Text, _Objective], Field(min_length=1, max_length=1)]] = (
        described("The link's one performance objective, by name.")
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        levels_db(self.objectives, self.victim)
        return self


@derive_masks.register
def _methodology_b_derive(study: MethodologyB) -> Derived:
    ((name, level_db),) = levels_db(study.objectives, study.victim).items()
    objective, networks = study.objectives[name], counted_networks(study).total
    fraction = single_entry_percent(percent_of_year(objective), networks) / 100
    long_term = study.long_term_noise_percent / 100
    mask = LinkMask("link", from_db([level_db]) - 1 + long_term, np.array([fraction]), long_term)
    promise = Promise(
        Stepped(np.array([level_db]), np.zeros(0), fraction),
        Fading(),
        {name: OutageLimit(level_db, fraction * networks, is_added=True)},
        {name: 1 - (1 - fraction) ** networks},
    )
    warnings = [_unbounded_below(name, level_db, networks), *long_term_warnings(study)]
    if objective.percent > LONGEST_SHORT_TERM_PERCENT:
        warnings.append(
            f"Methodology B rests on recommends 3.1, which by Note 12 is for objectives of "
            f"{LONGEST_SHORT_TERM_PERCENT:g} % or less; {name} allows {objective.percent:g} %."
        )
    return Derived([mask], networks, promise, warnings=warnings)


def _unbounded_below(name: str, level_db: float, networks: int) -> str:
    """Return the warning that networks just below the mask's one level could do harm all the time.

    `level_db` is the degradation that the objective called `name` allows.
    """
    together_db = float(to_db(1 + networks * (from_db(level_db) - 1)))
    harm = (
        f"One network just below it could take all the {level_db:.2f} dB that {name} allows, for "
        "all of the time, and leave nothing for a fade."
        if networks == 1
        else f"{networks} networks just below it could together cost {together_db:.2f} dB for all "
        f"of the time, where {name} allows {level_db:.2f} dB."
    )
    return (
        "Methodology B's mask does not bound interference below its level, I/N = "
        f"{float(i_over_n_for_db(level_db)):.2f} dB. {harm}"
    )
