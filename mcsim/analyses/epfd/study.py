"""The keys of an examination of epfd."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.epfd.limit import EpfdLimit
from mcsim.analyses.epfd.pfd_plan import check_pfd_limits
from mcsim.analyses.epfd.plan import Plan, planned
from mcsim.analyses.epfd.scope import scope_warnings
from mcsim.analyses.epfd.stepping_clock import run_of
from mcsim.analyses.epfd.system import FiledSystem
from mcsim.analyses.epfd.time_keys import EpfdTime, check_orbits, period_of
from mcsim.analyses.study import Study
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import KeyPath, StudyError, dotted
from mcsim.base.keys import Keys, Percent, Switch, Text, exactly_one
from mcsim.engine.settings import allow_only
from mcsim.geometry.epfd.place import Place
from mcsim.orbits.earth import GsoSatellite, Station


class EpfdVictim(Keys):
    """The one earth station to examine, and the GSO satellite that it points at."""

    station: Table[Station] = described("Where the earth station is.")
    satellite: Table[GsoSatellite] = described("The GSO satellite that its dish points at.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (elevation_deg := place_of(self).elevation_deg) < 0:
            problem = f"is {-elevation_deg:.1f} degrees below the horizon; move it or the station"
            raise StudyError(problem, ("satellite",))
        return self


def place_of(victim: EpfdVictim) -> Place:
    """Return the geometry that a victim's keys give."""
    station = victim.station
    return Place(station.latitude_deg, station.longitude_deg, victim.satellite.longitude_deg)


class EpfdStudy(Study):
    """An examination of the downlink epfd of non-GSO systems, from their pfd masks.

    Satellites count as in Recommendation ITU-R S.1503-4. Each limit gets a margin, which is the dB
    by which every mask could rise. This is not the Radiocommunication Bureau's examination.
    """

    kind: Literal["epfd"] = described(
        "The name that chooses this kind of study in a file.", default="epfd"
    )
    system: Table[FiledSystem | None] = described(
        "The system to examine, by default against Article 22. Give this or `systems`.",
        default=None,
    )
    systems: Table[Annotated[dict[Text, FiledSystem], Field(min_length=1)] | None] = described(
        "Systems to examine together, by name, by default against Resolution 76.", default=None
    )
    victim: Table[EpfdVictim | None] = described(
        "The one earth station and GSO satellite to examine. Without it, each limit is judged "
        "where its margin is least.",
        default=None,
    )
    limits: Table[Annotated[dict[Text, EpfdLimit], Field(min_length=1)] | None] = described(
        "Limits of your own, by name. They replace the Regulations' limits in the masks' bands.",
        default=None,
    )
    time: Table[EpfdTime | None] = described(
        "With this table the orbits are stepped through time. Without it they are sampled in "
        "snapshots.",
        default=None,
    )
    never_percent: Percent | None = described(
        "The time, under 50 %, at which to check a level that may never be exceeded. By default "
        "such a level is instead checked against the greatest epfd that the orbits can give.",
        default=None,
    )
    pfd_limits: Switch = described(
        "Whether to judge the masks against the pfd limits of Table 21-4 as well.", default=False
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "system", "systems")
        if self.never_percent and self.never_percent >= 50:
            raise StudyError(
                f"would let a level be exceeded for {self.never_percent:.10g} % of the time; give "
                "the time exceeded, such as 0.001 for a level that holds for 99.999 %",
                ("never_percent",),
            )
        allow_only(
            self.run, "seed", "precision_db", "max_samples", "samples", "importance_sampling"
        )
        check_orbits(self.time, systems_of(self), self.run, has_victim=self.victim is not None)
        plan = plan_of(self)
        if self.pfd_limits:
            check_pfd_limits(plan.systems, [each.name for each in plan.trials])
        for trial in plan.trials:
            if self.time:
                run_of(self.time, trial)
        return self


def systems_of(study: EpfdStudy) -> dict[KeyPath, FiledSystem]:
    """Return the examined systems, by the path of their key."""
    if study.system:
        return {("system",): study.system}
    return {("systems", name): each for name, each in (study.systems or {}).items()}


def plan_of(study: EpfdStudy) -> Plan:
    """Return the study's trials, or raise `StudyError` if its parts do not fit together."""
    never_fraction = study.never_percent and study.never_percent / 100
    period = period_of(study.time, systems_of(study)) if study.time else None
    plan = planned(systems_of(study), study.limits, never_fraction, period)
    latitude_deg = study.victim.station.latitude_deg if study.victim else None
    for key, system in systems_of(study).items():
        own = system, plan.systems[key], plan.trials, latitude_deg
        found = scope_warnings(str(key[-1]), *own, is_stepped=bool(study.time))
        plan.warnings.extend(f"{dotted(key)}: {each}" for each in found)
    return plan
