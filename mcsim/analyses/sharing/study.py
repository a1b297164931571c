"""The keys of a sharing study."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.sharing.catalogue import AnyCriterion, AnyInterferer
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    check_criterion,
    members_of,
)
from mcsim.analyses.sharing.criteria.epfd import Epfd
from mcsim.analyses.sharing.interferers.interferer import check_interferer, way_of
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.sharing.staging import Staging, check_snapshots, geometry, systems
from mcsim.analyses.study import Study, geometry_key
from mcsim.base.accepted import Table, TableOrLaw
from mcsim.base.described import described
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Text
from mcsim.link.faded import check_fade
from mcsim.link.victim import Victim, Way, hop_key, hop_of, ways_of
from mcsim.margins.limits import EventLimit, Limit, OutageLimit
from mcsim.orbits.clock import RESELECT_S, TimeSettings
from mcsim.orbits.system import draws_at_random
from mcsim.radio.antennas.table import by_shape, check_gain_is_known
from mcsim.radio.fades.catalogue import AnyFade
from mcsim.radio.fades.fade import Fade
from mcsim.radio.path import needed


class SharingStudy(Study):
    """A study of whether interference breaks a victim link's criteria, and by how many dB.

    `mcsim.run` gives each criterion a verdict and a margin, which is the dB by which the
    interference could rise. It finds the margin both analytically and by simulation.
    """

    kind: Literal["sharing"] = described(
        "The name that chooses this kind of study in a file.", default="sharing"
    )
    victim: Table[Victim] = described(
        "The link that suffers the interference.", default_factory=Victim
    )
    fade: TableOrLaw[AnyFade | None] = described(
        "The fade of the victim's path, or of a bent pipe's downlink. Criteria on outage need it.",
        default=None,
    )
    uplink_fade: TableOrLaw[AnyFade | None] = described(
        "The fade of a bent pipe's uplink.", default=None
    )
    interferers: Table[Annotated[dict[Text, AnyInterferer], Field(min_length=1)]] = described(
        "The sources of interference, by name."
    )
    criteria: Table[Annotated[dict[Text, AnyCriterion], Field(min_length=1)]] = described(
        "The criteria, by name. Each gets a margin and a verdict."
    )
    time: Table[TimeSettings | None] = described(
        "With this table the orbits are stepped through time. Without it they are sampled in "
        "snapshots.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.uplink_fade and not self.victim.uplink:
            raise StudyError("is for a bent pipe; a single hop's fade is [fade]", ("uplink_fade",))
        if self.victim.tracking:
            with under("victim", "tracking"):
                needed(self.victim.station, "victim.station")
        for key, fade, way in hop_fades(self):
            check_fade(fade, self.victim, way, key)
        interferer_warnings(self)
        self._check_receivers()
        self._check_time()
        for name, criterion in self.criteria.items():
            with under("criteria", name):
                limits = check_criterion(criterion, setting_of(self))
            self._check_needs(name, limits)
        list(judged_criteria(self))
        return self

    def _check_receivers(self) -> None:
        """Refuse a receiving pattern of unknown gain, unless only an epfd is judged."""
        if all(isinstance(each, Epfd) for each in self.criteria.values()):
            return
        for network in networks_of(self).values():
            way = way_of(network, self.victim)
            with under(*hop_key(self.victim, way).split("."), "antenna"):
                check_gain_is_known(hop_of(self.victim, way).antenna)

    def _check_time(self) -> None:
        """Refuse keys that do not fit the choice between snapshots and a run through time."""
        moving = systems(self.victim, networks_of(self))
        if self.time is None:
            check_snapshots(self.victim, networks_of(self))
        elif not moving:
            raise StudyError("has no orbits to step through; remove it", ("time",))
        elif self.run.samples or self.run.max_samples:
            raise StudyError("gives a number of samples, which [time] sets; remove it", ("run",))
        elif self.time.reselect_s != RESELECT_S and not any(map(draws_at_random, moving.values())):
            problem = 'applies to selection = "random" only, or to stations that idle or take turns'
            raise StudyError(f"{problem}; remove it", ("time", "reselect_s"))
        elif self.time.start and not any(system.elements for system in moving.values()):
            problem = "applies to orbital elements only; shells start from node_deg and anomaly_deg"
            raise StudyError(problem, ("time", "start"))

    def _check_needs(self, name: str, limits: list[Limit]) -> None:
        """Refuse a criterion that counts events without `[time]`, or outage without a fade."""
        missing = f"is missing, and {dotted(('criteria', name))} depends on it; add it"
        if self.time is None and any(isinstance(limit, EventLimit) for limit in limits):
            raise StudyError(f"{missing}, such as days = 30", ("time",))
        for key, fade, _ in hop_fades(self):
            if fade is None and any(isinstance(limit, OutageLimit) for limit in limits):
                raise StudyError(
                    f'{missing}, with model = "none" if the link does not fade', (key,)
                )


def setting_of(study: SharingStudy) -> Setting:
    """Return the parts of the study from which its criteria work out their limits."""
    return Setting(
        study.victim, study.interferers, {way: fade for _, fade, way in hop_fades(study)}
    )


def networks_of(study: SharingStudy) -> dict[str, Network]:
    """Return the interferers that have a geometry, constellations and GSO networks, by name."""
    return {name: each for name, each in study.interferers.items() if isinstance(each, Network)}


def staging_of(study: SharingStudy) -> Staging:
    """Return the study's geometry. An epfd counts the victim's gain from its peak."""
    victim = study.victim
    if victim.antenna and any(isinstance(each, Epfd) for each in study.criteria.values()):
        victim = victim.model_copy(update={"antenna": by_shape(victim.antenna)})
    return Staging(victim, networks_of(study), study.time)


def hop_fades(study: SharingStudy) -> list[tuple[str, Fade | None, Way]]:
    """Return each hop's fade as its key, its model or None, and its direction, uplink first."""
    if study.victim.uplink:
        return [("uplink_fade", study.uplink_fade, "uplink"), ("fade", study.fade, "downlink")]
    return [("fade", study.fade, ways_of(study.victim)[0])]


def judged_criteria(study: SharingStudy) -> Iterator[tuple[str, str, Criterion]]:
    """Yield each criterion that gets a margin, after its name in the study and in the result.

    A set, such as the FCC's rules, yields each of its members, named like `NAME/throughput`. Raises
    `StudyError` if another criterion already has a member's name.
    """
    for name, criterion in study.criteria.items():
        for suffix, member in members_of(criterion).items():
            if suffix and name + suffix in study.criteria:
                raise StudyError(
                    "is also a member of a set; rename it", ("criteria", name + suffix)
                )
            yield name, name + suffix, member


def interferer_warnings(study: SharingStudy) -> list[str]:
    """Check each interferer against the victim, and return the warnings, each led by its key."""
    warnings = []
    for name, interferer in study.interferers.items():
        with under("interferers", name):
            found = check_interferer(interferer, study.victim)
        warnings += [f"{dotted(('interferers', name))}: {each}" for each in found]
    return warnings


@geometry_key.register
def _sharing_study_geometry(study: SharingStudy) -> str:
    return geometry(study.victim, networks_of(study), study.time, networks_of(study)) + str(
        study.run.seed
    )
