"""The victim, which is the link that suffers the interference, and its hops."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Table
from mcsim.base.decibels import power_sum_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number
from mcsim.link.budget import Lines, LinkBudget, Receiving, budget_lines, check_gain
from mcsim.link.hop import Bandwidth as Bandwidth
from mcsim.link.hop import Frequency as Frequency
from mcsim.link.hop import Hop, antenna_warnings
from mcsim.link.reach import Reach, gso_reach, tracked_reach
from mcsim.orbits.earth import GsoSatellite, gso_place, site_of
from mcsim.orbits.system import System
from mcsim.radio.antennas.catalogue import misplaced
from mcsim.radio.antennas.table import receiving_warnings
from mcsim.radio.ber_curve import BerCurve
from mcsim.radio.path import SlantPath, needed

Way = Literal["downlink", "uplink"]


class Pointing(Keys):
    """The fixed direction of an earth station's antenna, for a victim that names no satellite."""

    azimuth_deg: Annotated[Number, Field(ge=-180, le=360)] = described(
        "The azimuth of the antenna's axis, from north through east."
    )
    elevation_deg: Annotated[Number, Field(ge=0, le=90)] = described(
        "The elevation of the antenna's axis."
    )


class Tracking(System):
    """The victim's own non-GSO system, of which its station uses one satellite at a time."""

    selection: Literal["highest", "random", "longest-hold"] = described(
        "Which eligible satellite the station uses: the highest, any with equal chance, or the "
        "one that stays longest. The last needs `[time]`."
    )


class Victim(Hop):
    """The link that suffers the interference: a downlink, an uplink, or a bent pipe with both.

    Every key is optional until an interferer, a fade or a criterion needs it. For a bent pipe the
    victim's own keys describe the downlink, and `uplink` describes the other hop.
    """

    direction: Literal["downlink", "uplink", "bent-pipe"] = described(
        "Which way the link runs. For a bent pipe the victim's own keys are the downlink's.",
        default="downlink",
    )
    ber_curve: Table[BerCurve | None] = described(
        "The modem's bit error ratio against C/N. Eb/N0 may stand for C/N if it does so in every "
        "key.",
        default=None,
    )
    internal_ci_db: Annotated[Number, Field(ge=-30, le=100)] | None = described(
        "The whole link's C/I from its own system, which stays the same in a fade. It adds to the "
        "noise before a threshold or the modem sees it.",
        default=None,
    )
    satellite: Table[GsoSatellite | None] = described(
        "The wanted GSO satellite. Give this, `tracking` or `pointing`.", default=None
    )
    tracking: Table[Tracking | None] = described(
        "The victim's own non-GSO system, of which it uses one satellite at a time.", default=None
    )
    pointing: Table[Pointing | None] = described(
        "The fixed direction of a downlink's antenna.", default=None
    )
    uplink: Table[Hop | None] = described("The keys of a bent pipe's uplink.", default=None)
    transponder: Literal["linear", "constant-output"] | None = described(
        "How a bent pipe's transponder works. A linear one passes the uplink's fade on to the "
        "downlink, and one of constant output does not.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        aims = [key for key in ("satellite", "tracking", "pointing") if getattr(self, key)]
        if len(aims) > 1:
            raise StudyError(f"gives both {aims[0]} and {aims[1]}; keep one")
        if self.pointing and self.direction != "downlink":
            raise StudyError("is for a station that receives; give satellite", ("pointing",))
        if self.beam == "nadir" and self.direction != "uplink":
            raise StudyError("is for the satellite of an uplink; remove it", ("beam",))
        self._check_bent_pipe()
        for way in ways_of(self):
            elevation_deg = slant_path(self, way).elevation_deg
            if self.satellite and elevation_deg is not None and elevation_deg < 0:
                whose = f"{way} " if self.uplink else ""
                raise StudyError(
                    f"a GSO satellite at {self.satellite.longitude_deg:g} is {-elevation_deg:.1f} "
                    f"degrees below the {whose}station's horizon; bring the station and the "
                    "satellite closer (longitudes are east-positive)",
                    ("satellite", "longitude_deg"),
                )
            _budget_warnings(self, way)
            if self.uplink:
                needed(hop_cn_db(self, way), f"{hop_key(self, way)}.clear_sky_cn_db or budget")
        return self

    def _check_bent_pipe(self) -> None:
        for key in ("uplink", "transponder"):
            if self.direction != "bent-pipe" and getattr(self, key):
                raise StudyError('goes with direction = "bent-pipe" only', (key,))
            if self.direction == "bent-pipe" and not getattr(self, key):
                raise StudyError("is missing, and a bent pipe needs it; add it", (key,))
        if self.uplink and self.tracking:
            problem = "cannot be a bent pipe's; give satellite, or study each hop on its own"
            raise StudyError(problem, ("tracking",))


def ways_of(victim: Victim) -> tuple[Way, ...]:
    """Return the direction of each of the victim's hops. A bent pipe's uplink comes first."""
    return ("uplink", "downlink") if victim.direction == "bent-pipe" else (victim.direction,)


def hop_of(victim: Victim, way: Way) -> Hop:
    """Return the hop in that direction: the victim itself, except for a bent pipe's uplink."""
    return victim.uplink if victim.uplink and way == "uplink" else victim


def hop_key(victim: Victim, way: Way) -> str:
    """Return the name of the study's table that holds the hop's keys, for use in messages."""
    return "victim" if hop_of(victim, way) is victim else "victim.uplink"


def hop_budget(victim: Victim, way: Way) -> Lines | None:
    """Return a hop's link budget line by line, or None if the hop gives none."""
    budget = hop_of(victim, way).budget
    return budget_lines(budget, *_budget_keys(victim, way, budget)) if budget else None


def _budget_warnings(victim: Victim, way: Way) -> list[str]:
    """Check a hop's budget, if it has one, against its other keys, and return any warnings."""
    budget = hop_of(victim, way).budget
    with under(*hop_key(victim, way).split(".")[1:], "budget"):
        return check_gain(budget, *_budget_keys(victim, way, budget)) if budget else []


def _budget_keys(victim: Victim, way: Way, budget: LinkBudget) -> tuple[Receiving, Reach]:
    """Return the receiver and the path of a hop, as its budget takes them."""
    hop, key = hop_of(victim, way), hop_key(victim, way)
    own = (hop.frequency_ghz, hop.bandwidth_mhz, hop.noise_temperature_k, hop.antenna)
    receiver = Receiving(key, *own, is_at_nadir=hop.beam == "nadir")
    if budget.follows_range and (receiver.is_at_nadir or not victim.tracking):
        problem = "is for a victim that tracks with a steered antenna; remove it"
        raise StudyError(problem, ("follows_range",))
    if hop.station and victim.satellite:
        if budget.range_km is not None:
            problem = f"follows from {key}.station and victim.satellite; remove it"
            raise StudyError(problem, ("range_km",))
        return receiver, gso_reach(hop.station, victim.satellite)
    if victim.tracking and budget.range_km is None:
        return receiver, tracked_reach(victim.tracking, follows_range=budget.follows_range)
    places = "" if victim.pointing else f", or {key}.station and victim.satellite"
    return receiver, Reach(needed(budget.range_km, f"range_km{places}"))


def followed_system(victim: Victim) -> Tracking | None:
    """Return the system that the victim tracks, if its carrier follows the range, and else None."""
    return victim.tracking if victim.budget and victim.budget.follows_range else None


def hop_cn_db(victim: Victim, way: Way) -> float | None:
    """Return a hop's C/N in clear sky in dB, as given or from its budget, or None for neither."""
    lines = hop_budget(victim, way)
    return lines.cn_db if lines else hop_of(victim, way).clear_sky_cn_db


def link_cn_db(victim: Victim) -> float | None:
    """Return the end-to-end C/N in clear sky, in dB, or None if the study does not give it.

    For a bent pipe, the N/C of the two hops add. A carrier that follows the range is taken at the
    shortest one.
    """
    if victim.uplink is None:
        return hop_cn_db(victim, ways_of(victim)[0])
    return -float(power_sum_db(*(-(hop_cn_db(victim, way) or 0) for way in ways_of(victim))))


def least_cn_db(victim: Victim) -> float | None:
    """Return `link_cn_db`, but at the longest range if the carrier follows the range."""
    lines = followed_system(victim) and hop_budget(victim, ways_of(victim)[0])
    return lines.longest_range_cn_db if lines else link_cn_db(victim)


def noise_share_db(victim: Victim, way: Way) -> float:
    """Return a hop's share of the end-to-end noise in clear sky, in dB; 0 for a single hop.

    Adding it to an I/N against the hop's own noise gives the I/N against the whole link's noise.
    """
    if victim.uplink is None:
        return 0.0
    return (link_cn_db(victim) or 0) - (hop_cn_db(victim, way) or 0)


def victim_warnings(victim: Victim) -> list[str]:
    """Return the warnings about each hop's antenna, such as a station's pattern on a satellite."""
    found = []
    for way in ways_of(victim):
        found += antenna_warnings(hop_of(victim, way)) + _budget_warnings(victim, way)
        if antenna := hop_of(victim, way).antenna:
            found += misplaced(antenna, is_in_space=way == "uplink")
            found += receiving_warnings(antenna, is_at_nadir=hop_of(victim, way).beam == "nadir")
    return found


def slant_path(victim: Victim, way: Way) -> SlantPath:
    """Return what a fade model may need to know of one hop, with None for what is not given.

    The elevation is that of the GSO satellite from the hop's station, which is negative below the
    horizon, or that of the fixed pointing. It is None for a victim that tracks. An uplink has no
    dish diameter, since its `antenna` is the satellite's.
    """
    hop, is_up = hop_of(victim, way), way == "uplink"
    elevation_deg = victim.pointing.elevation_deg if victim.pointing else None
    if hop.station and victim.satellite:
        elevation_deg = float(site_of(hop.station).elevation_deg(gso_place(victim.satellite)))
    return SlantPath(
        (hop.station.latitude_deg, hop.station.longitude_deg) if hop.station else None,
        hop.frequency_ghz,
        elevation_deg,
        hop.noise_temperature_k,
        None if is_up else getattr(hop.antenna, "diameter_m", None),
        is_up,
    )
