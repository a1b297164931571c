"""The keys of a broadcasting study."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from mcsim.analyses.broadcast.plan import Offset, PlanCarrier, PlanLink, about, wanted_link
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, exactly_one
from mcsim.engine.settings import allow_only
from mcsim.itu.bo1293 import overlap_advantage_db
from mcsim.link.carrier import Carrier, carrier_mask_db, occupied_mhz
from mcsim.link.faded import check_fade
from mcsim.link.victim import Bandwidth, Way


class BroadcastStudy(Study):
    """A study of one broadcasting carrier's equivalent protection margins, by ITU-R BO.1293-2.

    It gives the margins of the feeder link (`EPM-up`), the downlink (`EPM-down`) and both (`OEPM`)
    in clear sky. With a fade it adds `OEPM/faded`, by convolution and by simulation. A digital
    `carrier` is protected by the mask of Annex 3, and any other emission by Annex 1's rule of
    overlap.
    """

    kind: Literal["broadcast"] = described(
        "The name that chooses this kind of study in a file.", default="broadcast"
    )
    carrier: Table[Carrier | None] = described(
        "The wanted digital carrier, for the mask of Annex 3 of BO.1293.", default=None
    )
    bandwidth_mhz: Bandwidth | None = described(
        "In place of `carrier`, the bandwidth of any other wanted emission, for the rule of "
        "overlap in Annex 1.",
        default=None,
    )
    weighting_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "The weighting K that Annex 1 of BO.1293 adds to the C/I of every overlapping carrier.",
        default=0.0,
    )
    offset_mhz: Offset = described(
        "The wanted carrier's centre frequency, on the same scale as the interfering carriers' "
        "offsets.",
        default=0.0,
    )
    protection_ratio_db: Decibels = described("The overall protection ratio.")
    feeder_allowance_db: Annotated[Number, Field(ge=0.001, le=30)] = described(
        "The allowance X for the feeder link. The downlink's protection ratio is the overall one "
        "plus X."
    )
    uplink: Table[PlanLink | None] = described(
        "The interferers and the fade of the feeder link.", default=None
    )
    downlink: Table[PlanLink | None] = described(
        "The interferers and the fade of the downlink.", default=None
    )
    percent: Annotated[Number, Field(gt=0, le=50)] | None = described(
        "The time for which fades may make the overall equivalent protection margin (OEPM) "
        "negative. It is needed if a link has a fade.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "carrier", "bandwidth_mhz")
        if self.weighting_db and self.carrier:
            raise StudyError("goes with bandwidth_mhz only; remove it", ("weighting_db",))
        if not plan_links(self):
            raise StudyError("needs [uplink] or [downlink], with its carriers; add one")
        for way, link in plan_links(self).items():
            with about(way):
                check_fade(link.fade, wanted_link(link, way), way)
        has_fade = any(link.fade for link in plan_links(self).values())
        if has_fade and not self.percent:
            problem = "is missing; give the time for which fades may make OEPM negative"
            raise StudyError(problem, ("percent",))
        if not has_fade:
            allow_only(self.run)
            if self.percent:
                raise StudyError("goes with a fade only; remove it, or add one", ("percent",))
        return self


def plan_links(study: BroadcastStudy) -> dict[Way, PlanLink]:
    """Return the links that the study gives, by direction, with the uplink first."""
    both: dict[Way, PlanLink | None] = {"uplink": study.uplink, "downlink": study.downlink}
    return {way: link for way, link in both.items() if link}


def offset_advantage_db(
    study: BroadcastStudy, other: PlanCarrier, way: Way, offset_mhz: ArrayLike
) -> Floats:
    """Return D of BO.1293-2: the dB that each frequency offset adds to the C/I against `other`.

    The offsets are from the wanted carrier's centre. D is from Annex 3's mask for a digital wanted
    carrier, where `way` chooses the default side lobes, and otherwise from Annex 1. It is +inf
    where none of the interferer's power reaches the wanted carrier.
    """
    if study.carrier:
        return -carrier_mask_db(other, study.carrier, offset_mhz, way)
    widths_mhz = (study.bandwidth_mhz or 0, occupied_mhz(other))
    return np.asarray(overlap_advantage_db(offset_mhz, *widths_mhz, study.weighting_db))
