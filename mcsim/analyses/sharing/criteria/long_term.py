"""Note 2 of ITU-R S.1323 (1997): a link whose carrier is lowered to its long-term objective."""

from typing import Annotated, NamedTuple

from pydantic import Field

from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import from_db, to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number
from mcsim.link.faded import fadings
from mcsim.link.threshold import (
    Threshold,
    TimeAllowance,
    allowed_degradation_db,
    check_steady_carrier,
    percent_of_year,
)
from mcsim.link.victim import Victim, Way, noise_share_db, ways_of

# A percentage of time that exceeds its limit by less than this ratio may do so by rounding alone.
ROUNDING_RATIO = 1.0001


class LongTermObjective(Threshold, TimeAllowance):
    """The C/N or BER that a link must keep for all but `percent` of the time.

    Under Note 2 of ITU-R S.1323 (1997), the carrier is lowered until the link just meets this
    objective, and interference gets its share of the noise that then reaches the demodulator.
    """

    internal_noise_percent: Annotated[Number, Field(ge=0, le=99)] = described(
        "The part of the clear-sky noise that falls with the carrier, such as intermodulation "
        "and the system's own beams.",
        default=0.0,
    )


def states_on_objective(objective: LongTermObjective, victim: Victim) -> list["Lowered"]:
    """Return the link lowered until it just meets the objective, once for each of its hops."""
    check_steady_carrier(victim)
    if victim.internal_ci_db is not None and objective.internal_noise_percent:
        problem = "would count victim.internal_ci_db twice; keep one"
        raise StudyError(problem, ("internal_noise_percent",))
    return lowered_states(
        allowed_degradation_db(objective, victim), victim, objective.internal_noise_percent
    )


class Lowered(NamedTuple):
    """A state of the link in which the carrier is `by_db` lower on the hop `way`.

    `gains_db` has, for each hop, the dB by which that hop's interference grows from clear sky as a
    share of the link's total noise. It is negative where the share shrinks.
    """

    way: Way
    by_db: float
    gains_db: dict[Way, float]


def lowered_states(level_db: float, victim: Victim, internal_percent: float = 0.0) -> list[Lowered]:
    """Return, for each hop, the state in which a loss on that hop alone costs `level_db` of C/N.

    `internal_percent` is the part of the clear-sky noise that falls with the carrier. The
    interference keeps its clear-sky power, and the sky adds no noise. The gains, as ratios, are
    linear in the two hops' losses, so a state in which both hops lose is a weighted mean of these.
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
    """Return the percentage of the year in which the fade on the state's hop reaches its `by_db`.

    For a victim that tracks this is the least over its elevations, and so a lower bound.
    """
    fades = fadings(setting.fades.get(state.way), setting.victim, state.way)
    return 100 * min(fade.time_at_least(state.by_db) for fade in fades)


def unmet_warnings(objective: LongTermObjective, setting: Setting) -> list[str]:
    """Return a warning for each hop whose fade alone makes the link miss the objective."""
    return [
        f"lowers the carrier by {state.by_db:.2f} dB to its long-term objective, but the "
        f"{state.way} fades that far for {percent:.3g} % of the year, where "
        f"{percent_of_year(objective):.3g} % is allowed, so the link misses that objective with no "
        "interference."
        for state in states_on_objective(objective, setting.victim)
        if (percent := fade_percent(state, setting)) > percent_of_year(objective) * ROUNDING_RATIO
    ]
