"""Turn an interfering network's keys into an `Emitter`, which gives its I/N from the geometry.

An emitter has a unit e.i.r.p. or pfd. The network's power is applied afterwards, as a level in dB,
so that a sweep over power can reuse the work on the geometry.
"""

from functools import partial

import numpy as np

from mcsim.analyses.sharing.interferers.constellation import Constellation, masks_in_use
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import (
    Network,
    centre_ghz,
    coupling_ratio,
    sharing_of,
    sidelobe_ratio,
    terminal_at,
)
from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.epfd.source import Source
from mcsim.geometry.make_crowd import Sharing, crowd_of
from mcsim.geometry.masked import MaskedDownlink
from mcsim.geometry.receiver import Receiver
from mcsim.geometry.steered import SteeredDownlink
from mcsim.geometry.uplink import Uplink
from mcsim.link.victim import Victim, noise_share_db
from mcsim.orbits.earth import site_of
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.operating import Operating
from mcsim.radio.antennas.table import by_shape
from mcsim.radio.gain_table import GainTable

LEVEL_KEYS = ("eirp_dbw_mhz", "pfd_dbw_m2_mhz", "mask_offset_db", "power_offset_db")
_COUPLING_KEYS = ("frequency_ghz", "bandwidth_mhz", "carrier", "polarisation_isolation_db")


# The least on-axis gain, as a ratio to the peak. Below it, a given pfd on the axis would need an
# absurd e.i.r.p.
_WEAKEST_AXIS = 1e-10


def stated_level_db(network: Network) -> float:
    """Return the network's e.i.r.p. or pfd density and its offsets. A table or mask adds to it."""
    return float(sum(getattr(network, key, None) or 0 for key in LEVEL_KEYS))


def emitter_level_db(network: Network, victim: Victim) -> float:
    """Return the dB to add to the emitter's I/N to get the network's, against the link's noise.

    This is the sum of the network's stated level, its coupling into the victim's band and
    polarisation, and its hop's share of the noise. It is -inf if it puts no power into that band.
    """
    own_db = stated_level_db(network) + to_db(coupling_ratio(network, victim))
    return float(own_db + noise_share_db(victim, way_of(network, victim)))


def emitter_key(network: Network) -> str:
    """Return a string that is equal for networks that differ only in `emitter_level_db`."""
    keys = network.model_dump_json(exclude={*LEVEL_KEYS, *_COUPLING_KEYS})
    # The frequency shapes an antenna's pattern, and chooses among masks.
    is_tuned = network.antenna or getattr(network, "pfd_mask", None)
    return f"{keys} {network.eirp_dbw_mhz is None} {is_tuned and network.frequency_ghz}"


def emitter_of(
    network: Network, victim: Victim, receiver: Receiver, fleet: Fleet, *, on_wgs84: bool
) -> Emitter:
    """Return the network's emitter: its earth stations on an uplink, its satellites on a downlink.

    A network that lists no stations has one at the receiver's site. Listed stations stand on the
    WGS-84 ellipsoid if `on_wgs84`, and otherwise on a sphere. Raises `StudyError` if a pfd is given
    for an antenna that has almost no gain on its axis.
    """
    sites = [site_of(station, on_wgs84=on_wgs84) for station in network.stations or ()]
    terminals = tuple(map(partial(terminal_at, network), sites or [receiver.site]))
    common = (fleet, terminals, receiver, network.eirp_dbw_mhz is not None)
    if isinstance(network, Constellation) and network.pfd_mask:
        masks, mask_of = masks_in_use(network, victim, count := fleet.satellites)
        # The terminal has the rules, so the source needs none.
        source = Source(fleet, masks, Operating(), mask_of, np.zeros_like(mask_of), np.zeros(count))
        return MaskedDownlink(*common, None, source)
    if network.antenna is None:
        return Downlink(*common, None, sidelobe_ratio(network), network.pfd_table)
    gain = GainTable(by_shape(network.antenna), centre_ghz(network, victim))
    if network.eirp_dbw_mhz is None and gain.on_axis < _WEAKEST_AXIS * gain.peak:
        problem = "has no gain on its axis, where the pfd is laid; give eirp_dbw_mhz instead"
        raise StudyError(problem, ("antenna",))
    is_up, sharing = way_of(network, victim) == "uplink", sharing_of(network)
    # Holding a satellite needs each station's own passes.
    if (len(terminals) > 1 or sharing != Sharing()) and terminals[0].selection != "longest-hold":
        floor = None if is_up else sidelobe_ratio(network)
        flags = {"is_eirp": common[-1], "is_tracked": bool(victim.tracking)}
        return crowd_of(fleet, terminals, receiver, gain, sharing, floor, **flags)
    if is_up:
        return Uplink(*common, gain)
    kind = SteeredDownlink if network.beam == "steered" else Downlink
    return kind(*common, gain, sidelobe_ratio(network), None)
