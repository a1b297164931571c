"""A satellite network's transmitters: what constellations and GSO networks have in common."""

from functools import singledispatch
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.sharing.interferers.interferer import Interferer, check_interferer, way_of
from mcsim.base.accepted import Table, TablesOrLayout
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Decibels, Number, exactly_one
from mcsim.files.file_keys import ReadsFiles
from mcsim.geometry.make_crowd import Sharing
from mcsim.geometry.moments import Terminal
from mcsim.link.carrier import AmplifiedCarrier, carrier_mask_db
from mcsim.link.hop import check_noise_bandwidth
from mcsim.link.victim import Bandwidth, Frequency, Victim, hop_key, hop_of
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site, gso_place, site_of
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.stations import Stations
from mcsim.radio.antennas.catalogue import AnyAntenna, misplaced
from mcsim.radio.link import overlap
from mcsim.radio.path import needed
from mcsim.radio.pfd_table import PfdTable


class Network(ReadsFiles, Interferer):
    """The base class of interferers whose I/N follows from their transmitters and the geometry.

    A network's satellites interfere with a downlink, and its earth stations with an uplink.
    """

    # The keys of which exactly one says how strong the network is.
    _levels: ClassVar[tuple[str, ...]] = ("pfd_dbw_m2_mhz", "eirp_dbw_mhz", "pfd_table")

    pfd_dbw_m2_mhz: Decibels | None = described(
        "The pfd that a transmitter lays on its own receiver. A satellite with no `antenna` lays "
        "it on the victim's site too. Give this, `eirp_dbw_mhz`, `pfd_table` or a "
        "constellation's `pfd_mask`.",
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
    stations: TablesOrLayout[Stations | None] = described(
        "The network's earth stations, as a list, a file or a layout. By default there is one, at "
        "the victim's site.",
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
        exactly_one(self, *self._levels)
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


@singledispatch
def fleet_of(network: Network, period: Period | None) -> tuple[Fleet, list[str]]:
    """Return the network's satellites, and any warnings about them.

    `period` is the span of a run through time, or None for snapshots.
    """
    raise NotImplementedError(type(network).__name__)


@singledispatch
def terminal_at(network: Network, site: Site) -> Terminal:
    """Return the network's earth station at `site`, with its rules for choosing satellites."""
    raise NotImplementedError(type(network).__name__)


@singledispatch
def sidelobe_ratio(network: Network) -> float:
    """Return the power of a satellite that serves no station, as a ratio to that of one in use."""
    return 0.0


@singledispatch
def sharing_of(network: Network) -> Sharing:
    """Return the rules by which the network's stations share its satellites and the frequency."""
    return Sharing()


@check_interferer.register
def _network_check(network: Network, victim: Victim) -> list[str]:
    way = way_of(network, victim)
    hop, key = hop_of(victim, way), hop_key(victim, way)
    for name in ("station", "antenna", "frequency_ghz", "noise_temperature_k"):
        needed(getattr(hop, name), f"{key}.{name}")
    needed(
        victim.satellite or victim.tracking or victim.pointing,
        "victim.satellite, tracking or pointing",
    )
    if way == "uplink":
        if network.pfd_table or network.beam == "nadir":
            problem = "is for satellites, but on an uplink the earth stations transmit"
            raise StudyError(problem, ("pfd_table" if network.pfd_table else "beam",))
        needed(network.antenna, "antenna, that of its earth stations, on an uplink")
    elif network.stations and (network.antenna is None or network.beam == "nadir"):
        problem = "affect a downlink only through a steered antenna; give one, or remove them"
        raise StudyError(problem, ("stations",))
    with under("antenna"):
        warnings = network.antenna.check(centre_ghz(network, victim)) if network.antenna else []
    if network.antenna:
        warnings += misplaced(network.antenna, is_in_space=way == "downlink")
    if way == "uplink" and victim.satellite and network.stations:
        place = gso_place(victim.satellite)
        if hidden := sum(site_of(each).elevation_deg(place) < 0 for each in network.stations):
            warnings.append(
                f"{hidden} of its {len(network.stations)} stations cannot see the victim's "
                "satellite, and add nothing; longitudes are east-positive."
            )
    if not coupling_ratio(network, victim):
        warnings.append("Its band does not overlap the victim's, so it causes no interference.")
    return warnings


def centre_ghz(network: Network, victim: Victim) -> float:
    """Return the centre of the network's band in GHz: its own, else its hop's, else 0."""
    return network.frequency_ghz or hop_of(victim, way_of(network, victim)).frequency_ghz or 0.0


def coupling_ratio(network: Network, victim: Victim) -> float:
    """Return the linear factor on the network's power density for its band and its polarisation.

    The factor is 1 for a co-polar network that covers the victim's whole band, and 0 for one that
    does not overlap it. With a `bandwidth_mhz` the network counts by the share of the victim's band
    that it covers. With a `carrier` it counts by the mask of ITU-R BO.1293-2, times the ratio of
    the two symbol rates. Raises `StudyError` if the victim's hop lacks the matching key.
    """
    way, share = way_of(network, victim), 10 ** (-network.polarisation_isolation_db / 10)
    hop, key = hop_of(victim, way), hop_key(victim, way)
    offset_mhz = 1000 * (centre_ghz(network, victim) - (hop.frequency_ghz or 0))
    if network.carrier:
        with under("carrier"):
            wanted = needed(hop.carrier, f"{key}.carrier")
            check_noise_bandwidth(hop, key)
        share *= network.carrier.symbol_rate_mbaud / wanted.symbol_rate_mbaud
        return share * float(from_db(carrier_mask_db(network.carrier, wanted, offset_mhz, way)))
    if network.bandwidth_mhz:
        with under("bandwidth_mhz"):
            own_mhz = needed(hop.bandwidth_mhz, f"{key}.bandwidth_mhz")
        return share * float(overlap(own_mhz, network.bandwidth_mhz, offset_mhz))
    return share
