"""The keys of a sharing study."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.faded import check_fade, elevation_edges, fade_warnings, fadings
from mcsim.analyses.margins.bent_pipe import BentPipe, Leg
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.channel import Channel
from mcsim.analyses.margins.limits import EventLimit, Limit, OutageLimit
from mcsim.analyses.margins.one_hop import OneHop
from mcsim.analyses.sharing.catalogue import AnyCriterion, AnyInterferer
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.sharing.staging import Staging, check_snapshots, geometry, systems
from mcsim.analyses.study import Study
from mcsim.analyses.victim import Victim, Way
from mcsim.base.accepted import Table, TableOrLaw
from mcsim.base.described import described
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Text
from mcsim.engine.memo import digest
from mcsim.engine.workers import Workers
from mcsim.orbits.clock import RESELECT_S, TimeSettings
from mcsim.probability.law import Fixed
from mcsim.radio.fades.catalogue import AnyFade
from mcsim.radio.fades.fade import Fade
from mcsim.radio.fades.none import NoFade
from mcsim.radio.path import needed

if TYPE_CHECKING:
    import xarray as xr


class SharingStudy(Study):
    """A victim link, its fade, and named interferers and criteria."""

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
        for key, fade, way in self._fades():
            check_fade(fade, self.victim, way, key)
        self._interferer_warnings()
        self._check_time()
        for name, criterion in self.criteria.items():
            with under("criteria", name):
                limits = criterion._check(self._setting)
            self._check_needs(name, limits)
        list(self._criteria())
        return self

    def _check_time(self) -> None:
        moving = systems(self.victim, self._networks)
        if self.time is None:
            check_snapshots(self.victim, self._networks)
        elif not moving:
            raise StudyError("has no orbits to step through; remove it", ("time",))
        elif self.run.samples or self.run.max_samples:
            raise StudyError("gives a number of samples, which [time] sets; remove it", ("run",))
        elif self.time.reselect_s != RESELECT_S and not any(
            system.selection == "random" for system in moving.values()
        ):
            raise StudyError(
                'applies to selection = "random" only; remove it', ("time", "reselect_s")
            )
        elif self.time.start and not any(system.elements for system in moving.values()):
            problem = "applies to orbital elements only; shells start from node_deg and anomaly_deg"
            raise StudyError(problem, ("time", "start"))

    def _check_needs(self, name: str, limits: list[Limit]) -> None:
        missing = f"is missing, and {dotted(('criteria', name))} depends on it; add it"
        if self.time is None and any(isinstance(limit, EventLimit) for limit in limits):
            raise StudyError(f"{missing}, such as days = 30", ("time",))
        for key, fade, _ in self._fades():
            if fade is None and any(isinstance(limit, OutageLimit) for limit in limits):
                raise StudyError(
                    f'{missing}, with model = "none" if the link does not fade', (key,)
                )

    @property
    def _setting(self) -> Setting:
        return Setting(self.victim, self.interferers, {way: fade for _, fade, way in self._fades()})

    @property
    def _networks(self) -> dict[str, Network]:
        return {name: each for name, each in self.interferers.items() if isinstance(each, Network)}

    def _fades(self) -> list[tuple[str, Fade | None, Way]]:
        if self.victim.uplink:
            return [("uplink_fade", self.uplink_fade, "uplink"), ("fade", self.fade, "downlink")]
        return [("fade", self.fade, self.victim._ways[0])]

    def _criteria(self) -> Iterator[tuple[str, str, Criterion]]:
        """Each with its key and its name in the result. A set gives several."""
        for name, criterion in self.criteria.items():
            for suffix, member in criterion._members().items():
                if suffix and name + suffix in self.criteria:
                    raise StudyError(
                        "is also a member of a set; rename it", ("criteria", name + suffix)
                    )
                yield name, name + suffix, member

    def _interferer_warnings(self) -> list[str]:
        warnings = []
        for name, interferer in self.interferers.items():
            with under("interferers", name):
                found = interferer._check(self.victim)
            warnings += [f"{dotted(('interferers', name))}: {each}" for each in found]
        return warnings

    def _channel(self) -> Channel:
        victim, whole = self.victim, self._setting.whole
        fades = [(fadings(fade, victim, way, key), way) for key, fade, way in self._fades()]
        if not victim.uplink:
            return OneHop(fades[0][0], whole)
        up, down = (
            Leg(
                fade,
                tuple(each for each in whole if self.interferers[each[0]].hop == way),
                10 ** (victim._share_db(way) / 10),
            )
            for (fade,), way in fades
        )
        return BentPipe(up, down, is_linear=victim.transponder == "linear")

    def _case(self, staging: Staging | None = None, token: str = "") -> Case:
        laws, criteria = {}, {}
        for name, interferer in self.interferers.items():
            if isinstance(interferer, StatisticalInterferer):
                with under("interferers", name):
                    share_db = self.victim._share_db(interferer._way(self.victim))
                    laws[name] = interferer._law().shifted(share_db)
        for name, label, criterion in self._criteria():
            with under("criteria", name):
                criteria[label] = criterion._limits(self._setting)
        staging = staging or Staging(self.victim, self._networks, self.time)
        scenes = staging.scenes(elevation_edges(self.fade, self.victim), token)
        key = token and digest(token, self.model_dump_json(exclude=self._levels))
        return Case(self._setting.whole, self._channel(), criteria, laws, scenes, key)

    @property
    def _levels(self) -> dict[str, Any]:
        """The keys that a scene's levels stand for."""
        own = dict.fromkeys(("eirp_dbw_mhz", "pfd_dbw_m2_mhz", "polarisation_isolation_db"), True)
        return {"interferers": dict.fromkeys(self._networks, own)}

    def _geometry(self) -> str:
        return geometry(self.victim, self._networks, self.time, self._networks) + str(self.run.seed)

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        # Imported late, so that a faulty study is refused at once.
        from mcsim.analyses.margins.judge import judge_in_snapshots, judge_in_time
        from mcsim.analyses.sharing.doubts import doubts

        staging = Staging(self.victim, self._networks, self.time)
        case = self._case(staging, workers.token)
        if self.time is None:
            result, findings = judge_in_snapshots(case, self.run, workers)
        else:
            timeline = staging.timeline(case.scenes[0], self.time, self.run.seed)
            levels_db = self.time.event_i_over_n_db
            result, findings = judge_in_time(case, timeline, levels_db, self.run, workers)
        warnings = [*self.victim._warnings(), *self._interferer_warnings(), *staging.warnings]
        warnings += fade_warnings(case.channel, case.criteria)
        warnings += doubts(findings, self._setting, self.criteria)
        for name, criterion in self.criteria.items():
            warnings += [f"{name} {warning}" for warning in criterion._warnings(self._setting)]
        fade = self.fade or NoFade()
        if self.victim.tracking and not fade._follows_elevation() and not isinstance(fade, NoFade):
            warnings.append(
                "The victim tracks, but its fade is the same at every elevation; "
                "reference_elevation_deg would scale it with the path."
            )
        if "event_count" in result and not all(
            isinstance(law, Fixed) for law in case.laws.values()
        ):
            warnings.append("Events leave out distributions, which have no course in time.")
        return result, warnings
