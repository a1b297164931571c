"""Note 2 of ITU-R S.1323: a link whose carrier is lowered to its long-term objective."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from mcsim.analyses.faded import fadings
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.threshold import Threshold, TimeAllowance
from mcsim.analyses.victim import Victim, Way
from mcsim.base.decibels import from_db, to_db
from mcsim.base.keys import Number


class LongTermObjective(Threshold, TimeAllowance):
    """The C/N or BER that the link must keep for all but `percent` of the time.

    `internal_noise_percent` is the part of the clear-sky noise that falls with the carrier, such
    as intermodulation and the system's own interference.
    """

    internal_noise_percent: Annotated[Number, Field(ge=0, le=99)] = 0.0


class Lowered(NamedTuple):
    """The link with its carrier `by_db` lower on one hop.

    `gains_db` says, for each hop, how much its interference grows as a share of the total noise.
    """

    way: Way
    by_db: float
    gains_db: dict[Way, float]


def lowered_states(objective: LongTermObjective, victim: Victim) -> list[Lowered]:
    """Return the link on its objective, once for each hop on which the carrier can be lowered.

    The interference keeps its clear-sky power, and the sky adds no noise. A share of the noise is
    linear in the two hops' losses, so it is greatest in one of these states.
    """
    level_db = objective._level_db(victim)
    internal = objective.internal_noise_percent / 100
    states = []
    for way in victim._ways:
        # A linear transponder passes a loss on the uplink on to the downlink.
        is_passed_on = way == "uplink" and victim.transponder == "linear"
        weakened = victim._ways if is_passed_on else (way,)
        # N/C must grow by the objective's degradation, and only this part of it grows at all.
        growing = (1 - internal) * sum(float(from_db(victim._share_db(hop))) for hop in weakened)
        by_db = float(to_db(1 + (from_db(level_db) - 1) / growing))
        gains_db = {hop: (by_db if hop in weakened else 0.0) - level_db for hop in victim._ways}
        states.append(Lowered(way, by_db, gains_db))
    return states


def unmet_warnings(objective: LongTermObjective, setting: Setting) -> list[str]:
    """Return a warning for each hop whose fade alone takes the link below the objective."""
    warnings = []
    for way, by_db, _ in lowered_states(objective, setting.victim):
        fraction = np.array([objective._annual_percent / 100])
        fades = fadings(setting.fades.get(way), setting.victim, way)
        fade_db = min(float(fade.level(fraction)[0]) for fade in fades)
        if fade_db > by_db:
            warnings.append(
                f"lowers the carrier by {by_db:.2f} dB to its long-term objective, but the {way} "
                f"fades by {fade_db:.2f} dB for {100 * fraction[0]:.3g} % of the year, so the "
                "link misses that objective with no interference."
            )
    return warnings
