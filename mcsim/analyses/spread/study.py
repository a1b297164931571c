"""The keys of a spread-spectrum study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.spread.motion import Motion, longest_path_loss_db
from mcsim.analyses.spread.network import NarrowInterferer, SpreadNetwork
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, Text
from mcsim.base.messages import nearest, shown
from mcsim.engine.settings import allow_only

IN_MOTION = "in-motion"
_Names = Annotated[tuple[Text, ...], Field(min_length=1)]


class SpreadSpectrumStudy(Study):
    """A study of what narrow-band carriers cost a spread-spectrum link, by ITU-R M.1315.

    Each case, a set of carriers that send at once, is a criterion. Its margin is the dB by which
    those carriers could rise before the ratio of carrier to noise density falls by the network's
    operating margin. Only a study with `motion` has anything to simulate.
    """

    kind: Literal["spread-spectrum"] = described(
        "The name that chooses this kind of study in a file.", default="spread-spectrum"
    )
    network: Table[SpreadNetwork] = described(
        "The spread-spectrum network that suffers the interference."
    )
    interferers: Table[Annotated[dict[Text, NarrowInterferer], Field(min_length=1)]] = described(
        "The narrow-band carriers, by name."
    )
    cases: Table[Annotated[dict[Text, _Names], Field(min_length=1)] | None] = described(
        "For each case, the names of the carriers that send at once. A name may stand twice. By "
        "default all carriers make one case.",
        default=None,
    )
    screening_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "A case is flagged for the detailed method if the simplified one gives it at least this "
        "degradation. M.1315 gives no figure, and 0.25 is mcsim's choice.",
        default=0.25,
    )
    motion: Table[Motion | None] = described(
        "The two constellations, for the criterion `in-motion`.", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.motion is None:
            allow_only(self.run)
        elif (loss_db := longest_path_loss_db(self.motion)) > self.network.downlink.loss_db + 0.1:
            problem = (
                f"is below the {loss_db:.1f} dB that motion.tracking can reach; raise it to that"
            )
            raise StudyError(problem, ("network", "downlink", "loss_db"))
        for case, names in cases_of(self).items():
            if case == IN_MOTION:
                raise StudyError("is the name of [motion]'s criterion; rename it", ("cases", case))
            for name in names:
                if name not in self.interferers:
                    advice = nearest(name, list(self.interferers))
                    raise StudyError(
                        f"{shown(name)} is not an interferer; {advice}", ("cases", case)
                    )
        return self


def cases_of(study: SpreadSpectrumStudy) -> dict[str, tuple[str, ...]]:
    """Return the names of the carriers in each case. By default one case, "all", has them all."""
    return study.cases or {"all": tuple(study.interferers)}
