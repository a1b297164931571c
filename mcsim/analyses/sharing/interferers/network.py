"""A satellite network's transmitters: what constellations and GSO networks have in common."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.carrier import AmplifiedCarrier
from mcsim.analyses.geometry.downlink import Downlink
from mcsim.analyses.geometry.emitter import Emitter
from mcsim.analyses.geometry.moments import Terminal
from mcsim.analyses.geometry.receiver import Receiver
from mcsim.analyses.geometry.steered import SteeredDownlink
from mcsim.analyses.geometry.uplink import Uplink
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.victim import Bandwidth, Frequency, Victim
from mcsim.base.accepted import Table, TablesOrFile
from mcsim.base.decibels import from_db, to_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Decibels, Number, exactly_one
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.stations import Stations
from mcsim.radio.antennas.catalogue import AnyAntenna, misplaced
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import overlap
from mcsim.radio.path import needed
from mcsim.radio.pfd_table import PfdTable

_COUPLING_KEYS = ("frequency_ghz", "bandwidth_mhz", "carrier", "polarisation_isolation_db")
# Relative to the peak. Below this, a pfd on the axis would ask for an absurd e.i.r.p.
_WEAKEST_AXIS = 1e-10


class Network(Interferer):
    """Its satellites interfere with a downlink, and its earth stations with an uplink."""

    pfd_dbw_m2_mhz: Decibels | None = described(
        "The pfd that a transmitter lays on its own receiver. Give this, `eirp_dbw_mhz` or "
        "`pfd_table`.",
        default=None,
    )
    eirp_dbw_mhz: Decibels | None = described(
        "A transmitter's e.i.r.p. density, at the peak of its antenna.", default=None
    )
    pfd_table: Table[PfdTable | None] = described(
        "A satellite's pfd at the victim's site, against its elevation or its angle to the GSO "
        "arc.",
        default=None,
    )
    antenna: Table[AnyAntenna | None] = described(
        "The transmitter's antenna. Only its shape counts: an e.i.r.p. is that at its peak, and "
        "a pfd that on its axis. A peak off the axis gets a warning.",
        default=None,
    )
    beam: Literal["steered", "nadir"] = described(
        "Whether a satellite's antenna is steered at the station that it serves, or points at "
        "nadir.",
        default="steered",
    )
    stations: TablesOrFile[Stations | None] = described(
        "The network's earth stations, as a list or a file. By default there is one, at the "
        "victim's site. The run time grows in proportion to their number.",
        default=None,
    )
    frequency_ghz: Frequency | None = described(
        "The centre of the network's band, which is the victim's by default.", default=None
    )
    bandwidth_mhz: Bandwidth | None = described(
        "The width of the network's band. Its power counts by the share of the victim's band "
        "that it covers, which is all of it by default.",
        default=None,
    )
    carrier: Table[AmplifiedCarrier | None] = described(
        "In place of `bandwidth_mhz`, a digital carrier whose power counts by the mask of "
        "BO.1293. The victim then needs a `carrier` too.",
        default=None,
    )
    polarisation_isolation_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "The isolation from the victim's polarisation, which is taken off at every angle.",
        default=0.0,
    )

    @model_validator(mode="after")
    def _check_emission(self) -> Self:
        exactly_one(self, "pfd_dbw_m2_mhz", "eirp_dbw_mhz", "pfd_table")
        if self.pfd_table and self.antenna:
            raise StudyError("gives both pfd_table and antenna; keep one")
        if self.beam == "nadir" and (self.antenna is None or self.eirp_dbw_mhz is None):
            raise StudyError("at nadir needs antenna and eirp_dbw_mhz; add them", ("beam",))
        if self.bandwidth_mhz and self.carrier:
            raise StudyError("gives both bandwidth_mhz and carrier; keep one")
        if self.frequency_ghz and not (self.bandwidth_mhz or self.carrier):
            problem = "needs bandwidth_mhz or carrier beside it; add one"
            raise StudyError(problem, ("frequency_ghz",))
        return self

    @abstractmethod
    def _fleet(self, period: Period | None) -> tuple[Fleet, list[str]]:
        """With any warnings. `period` is None for snapshots."""

    @abstractmethod
    def _terminal(self, site: Site) -> Terminal: ...

    def _sidelobe(self) -> float:
        return 0.0

    def _check(self, victim: Victim) -> list[str]:
        way = self._way(victim)
        hop, key = victim._hop(way), victim._key(way)
        for name in ("station", "antenna", "frequency_ghz", "noise_temperature_k"):
            needed(getattr(hop, name), f"{key}.{name}")
        needed(
            victim.satellite or victim.tracking or victim.pointing,
            "victim.satellite, tracking or pointing",
        )
        if way == "uplink":
            if self.pfd_table or self.beam == "nadir":
                problem = "is for satellites, but on an uplink the earth stations transmit"
                raise StudyError(problem, ("pfd_table" if self.pfd_table else "beam",))
            needed(self.antenna, "antenna, that of its earth stations, on an uplink")
        elif self.stations and (self.antenna is None or self.beam == "nadir"):
            problem = "affect a downlink only through a steered antenna; give one, or remove them"
            raise StudyError(problem, ("stations",))
        with under("antenna"):
            warnings = self.antenna.check(self._frequency_ghz(victim)) if self.antenna else []
        if self.antenna:
            warnings += misplaced(self.antenna, is_in_space=way == "downlink")
        if way == "uplink" and victim.satellite and self.stations:
            place = victim.satellite._place
            if hidden := sum(each._site().elevation_deg(place) < 0 for each in self.stations):
                warnings.append(
                    f"{hidden} of its {len(self.stations)} stations cannot see the victim's "
                    "satellite, and add nothing; longitudes are east-positive."
                )
        if not self._coupling(victim):
            warnings.append("Its band does not overlap the victim's, so it causes no interference.")
        return warnings

    def _frequency_ghz(self, victim: Victim) -> float:
        return self.frequency_ghz or victim._hop(self._way(victim)).frequency_ghz or 0.0

    def _coupling(self, victim: Victim) -> float:
        """The share of its power density that the victim takes in."""
        way, share = self._way(victim), 10 ** (-self.polarisation_isolation_db / 10)
        hop, key = victim._hop(way), victim._key(way)
        offset_mhz = 1000 * (self._frequency_ghz(victim) - (hop.frequency_ghz or 0))
        if self.carrier:
            with under("carrier"):
                wanted = needed(hop.carrier, f"{key}.carrier")
            share *= self.carrier.symbol_rate_mbaud / wanted.symbol_rate_mbaud
            return share * float(from_db(self.carrier._mask_db(wanted, offset_mhz, way)))
        if self.bandwidth_mhz:
            with under("bandwidth_mhz"):
                own_mhz = needed(hop.bandwidth_mhz, f"{key}.bandwidth_mhz")
            return share * float(overlap(own_mhz, self.bandwidth_mhz, offset_mhz))
        return share

    def _level_db(self, victim: Victim) -> float:
        """Over that of its emitter."""
        own_db = (self.eirp_dbw_mhz or self.pfd_dbw_m2_mhz or 0) + to_db(self._coupling(victim))
        return float(own_db + victim._share_db(self._way(victim)))

    def _shape(self) -> str:
        """All that its emitter depends on."""
        keys = self.model_dump_json(exclude={"eirp_dbw_mhz", "pfd_dbw_m2_mhz", *_COUPLING_KEYS})
        return f"{keys} {self.eirp_dbw_mhz is None} {self.antenna and self.frequency_ghz}"

    def _emitter(
        self, victim: Victim, receiver: Receiver, fleet: Fleet, *, on_wgs84: bool
    ) -> Emitter:
        sites = [station._site(on_wgs84=on_wgs84) for station in self.stations or ()]
        terminals = tuple(map(self._terminal, sites or [receiver.site]))
        common = (fleet, terminals, receiver, self.eirp_dbw_mhz is not None)
        if self.antenna is None:
            return Downlink(*common, None, self._sidelobe(), self.pfd_table)
        gain = GainTable(self.antenna, self._frequency_ghz(victim))
        if self.eirp_dbw_mhz is None and gain.on_axis < _WEAKEST_AXIS * gain.peak:
            problem = "has no gain on its axis, where the pfd is laid; give eirp_dbw_mhz instead"
            raise StudyError(problem, ("antenna",))
        if self._way(victim) == "uplink":
            return Uplink(*common, gain)
        kind = SteeredDownlink if self.beam == "steered" else Downlink
        return kind(*common, gain, self._sidelobe(), None)
