"""Note 2 of ITU-R S.1323: a link whose carrier is lowered to its long-term objective."""

from typing import Annotated, NamedTuple

from pydantic import Field

from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import from_db, to_db
from mcsim.base.described import described
from mcsim.base.keys import Number
from mcsim.link.faded import fadings
from mcsim.link.threshold import (
    Threshold,
    TimeAllowance,
    allowed_degradation_db,
    percent_of_year,
)
from mcsim.link.victim import Victim, Way, noise_share_db, ways_of

# A time that passes its limit by less than this may do so by rounding alone.
ROUNDING_RATIO = 1.0001


class LongTermObjective(Threshold, TimeAllowance):
    """The C/N or BER that the link must keep for all but `percent` of the time.

    `internal_noise_percent` is the part of the clear-sky noise that falls with the carrier, such
    as intermodulation and the system's own interference.
    """

    internal_noise_percent: Annotated[Number, Field(ge=0, le=99)] = described(
        "The part of the clear-sky noise that falls with the carrier, such as intermodulation "
        "and the system's own beams.",
        default=0.0,
    )


def states_on_objective(objective: LongTermObjective, victim: Victim) -> list["Lowered"]:
    return lowered_states(
        allowed_degradation_db(objective, victim), victim, objective.internal_noise_percent
    )


class Lowered(NamedTuple):
    """The link with its carrier `by_db` lower on one hop.

    `gains_db` says, for each hop, how much its interference grows as a share of the total noise.
    """

    way: Way
    by_db: float
    gains_db: dict[Way, float]


def lowered_states(level_db: float, victim: Victim, internal_percent: float = 0.0) -> list[Lowered]:
    """Return the link with `level_db` less C/N, once for each hop on which the carrier can fall.

    The interference keeps its clear-sky power, and the sky adds no noise. Each hop's gain is
    linear in the two hops' losses, so any other state is a blend of these.
    """
    internal, states = internal_percent / 100, []
    for way in ways_of(victim):
        # A linear transponder passes a loss on the uplink on to the downlink.
        is_passed_on = way == "uplink" and victim.transponder == "linear"
        weakened = ways_of(victim) if is_passed_on else (way,)
        # N/C must grow by the objective's degradation, and only this part of it grows at all.
        growing = (1 - internal) * sum(
            float(from_db(noise_share_db(victim, hop))) for hop in weakened
        )
        by_db = float(to_db(1 + (from_db(level_db) - 1) / growing))
        gains_db = {hop: (by_db if hop in weakened else 0.0) - level_db for hop in ways_of(victim)}
        states.append(Lowered(way, by_db, gains_db))
    return states


def fade_percent(state: Lowered, setting: Setting) -> float:
    """Return the percentage of the year for which that hop's fade alone lowers it so far.

    For a victim that tracks it is the least over its elevations, so the true one is no less.
    """
    fades = fadings(setting.fades.get(state.way), setting.victim, state.way)
    return 100 * min(fade.time_at_least(state.by_db) for fade in fades)


def unmet_warnings(objective: LongTermObjective, setting: Setting) -> list[str]:
    """Return a warning for each hop whose fade alone takes the link below the objective."""
    return [
        f"lowers the carrier by {state.by_db:.2f} dB to its long-term objective, but the "
        f"{state.way} fades that far for {percent:.3g} % of the year, where "
        f"{percent_of_year(objective):.3g} % is allowed, so the link misses that objective with no "
        "interference."
        for state in states_on_objective(objective, setting.victim)
        if (percent := fade_percent(state, setting)) > percent_of_year(objective) * ROUNDING_RATIO
    ]
