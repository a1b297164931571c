"""Steps A to C of M.1315: the spread-spectrum network, and what one interferer does to it."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Decibels, Keys, Number
from mcsim.itu import m1315
from mcsim.link.victim import Way
from mcsim.radio.link import cn0_dbhz

Loss = Annotated[Number, Field(ge=0, le=400)]
Offset = Annotated[Number, Field(ge=-1e7, le=1e7)]
_Kilohertz = Annotated[Number, Field(ge=0.001, le=1e7)]
Lobe = Literal["main", "side"]


class SpreadHop(Keys):
    """The link budget of a `SpreadNetwork`'s uplink or downlink, at the lowest elevation."""

    eirp_dbw: Decibels = described("The e.i.r.p. of one user's carrier.")
    loss_db: Loss = described("The loss on the path at the lowest elevation.")
    g_over_t_db_k: Decibels = described("The receiver's figure of merit, G/T.")


def _cnd_dbhz(hop: SpreadHop) -> float:
    """Return a hop's CND from thermal noise alone, by equation 1 or 2 of M.1315."""
    return cn0_dbhz(hop.eirp_dbw, hop.loss_db, hop.g_over_t_db_k)


class NarrowInterferer(Keys):
    """A narrow-band carrier that interferes with a spread-spectrum network.

    On the downlink, which is the default, it enters the gateway's main lobe or a side lobe. On the
    uplink it enters the satellite, whose transponder passes it on with the wanted signal. The
    carrier is taken as a single spectral line, with no width.
    """

    eirp_dbw: Decibels = described("The carrier's e.i.r.p.")
    loss_db: Loss = described("The carrier's loss on the way to the victim's receiver.")
    offset_khz: Offset = described(
        "The carrier's offset in frequency from the centre of the spread signal on its hop."
    )
    lobe: Lobe | None = described(
        "On a downlink, the lobe of the gateway's antenna that the carrier enters.", default=None
    )
    hop: Way | None = described(
        "Whether the carrier enters the gateway, on the downlink, or the satellite, on the "
        "uplink. By default it enters the gateway.",
        default=None,
    )
    isolation_db: Loss | None = described(
        "On an uplink, the satellite's isolation from the carrier's polarisation, which is 0 by "
        "default.",
        default=None,
    )
    discrimination_db: Decibels | None = described(
        "On an uplink, the satellite's gain towards the wanted user less that towards this "
        "carrier, which is 0 by default.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hop == "uplink":
            if self.lobe:
                problem = "is the gateway's, and this carrier reaches the satellite"
                raise StudyError(f"{problem}; give discrimination_db instead, or none", ("lobe",))
            return self
        for key in ("isolation_db", "discrimination_db"):
            if getattr(self, key) is not None:
                problem = 'goes with hop = "uplink" only; the gateway has its own in [network]'
                raise StudyError(problem, (key,))
        if self.lobe is None:
            raise StudyError('is missing; add it as "main" or "side"', ("lobe",))
        return self


def carrier_way(interferer: NarrowInterferer) -> Way:
    """Return the hop that a carrier interferes with, which is the downlink by default."""
    return interferer.hop or "downlink"


class SpreadNetwork(Keys):
    """A direct-sequence spread-spectrum network, as in Steps A and B of ITU-R M.1315.

    Its users send through a satellite's transponder to a gateway. The wanted user is at the lowest
    elevation, and the others, which have the same e.i.r.p., add to its noise.
    """

    chip_rate_khz: _Kilohertz = described("The chip rate of the spreading code.")
    bandwidth_khz: _Kilohertz = described("The bandwidth of the spread signal.")
    spectrum: m1315.Spectrum = described(
        "The modulation of the chips, which shapes the spectrum.", default="MSK"
    )
    users: Annotated[Count, Field(ge=1, le=10**9)] = described(
        "The number of users that send at once."
    )
    average_loss_db: Loss = described(
        "The mean loss on the uplink paths of the network's other users."
    )
    uplink: Table[SpreadHop] = described("The budget of the uplink.")
    downlink: Table[SpreadHop] = described("The budget of the downlink.")
    operating_margin_db: Annotated[Number, Field(ge=0.001, le=200)] = described(
        "The most by which interference may lower the ratio of carrier to noise density."
    )
    discrimination_db: Loss = described("How far the gateway's side lobes are below its main lobe.")
    main_isolation_db: Loss = described(
        "The isolation from an interferer's polarisation in the main lobe.", default=0.0
    )
    side_isolation_db: Loss = described(
        "The isolation from an interferer's polarisation in the side lobes.", default=0.0
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0.5 <= self.bandwidth_khz / self.chip_rate_khz <= 5:
            problem = "must be from half to five times chip_rate_khz; give both in kHz"
            raise StudyError(problem, ("bandwidth_khz",))
        return self


def own_cnds_dbhz(network: SpreadNetwork) -> dict[str, float]:
    """Return the CNDs from the uplink's noise, the downlink's noise and the other users.

    They are equations 1 to 3 of M.1315, under the keys "uplink", "downlink" and "self". The last is
    +inf for a network of one user.
    """
    own = math.inf
    if network.users > 1:
        others_db = 10 * math.log10(network.users - 1) - network.average_loss_db
        own = float(
            m1315.simplified_cnd_dbhz(-network.uplink.loss_db - others_db, network.bandwidth_khz)
        )
    return {
        "uplink": _cnd_dbhz(network.uplink),
        "downlink": _cnd_dbhz(network.downlink),
        "self": own,
    }


def network_cnd_dbhz(network: SpreadNetwork) -> float:
    """Return the network's total CND with no outside interference (Step B of M.1315)."""
    return float(m1315.total_cnd_dbhz(list(own_cnds_dbhz(network).values())))


def lobe_rejection_db(network: SpreadNetwork, lobe: Lobe) -> float:
    """Return by how much the gateway weakens an interferer in `lobe`, against the wanted carrier.

    That is the polarisation isolation, plus the antenna's discrimination in a side lobe.
    """
    if lobe == "main":
        return network.main_isolation_db
    return network.side_isolation_db + network.discrimination_db


def carrier_c_over_i_db(network: SpreadNetwork, other: NarrowInterferer) -> float:
    """Return Ps / Pj of equation 4 of M.1315, in dB, at the receiver of the carrier's own hop.

    The transponder only converts the frequency, so a ratio at the satellite holds at the gateway
    too. Equation 3 treats the other users in the same way.
    """
    wanted_dbw = wanted_received_dbw(network, other)
    return wanted_dbw - other.eirp_dbw + other.loss_db + carrier_rejection_db(network, other)


def wanted_received_dbw(network: SpreadNetwork, other: NarrowInterferer) -> float:
    """Return the wanted power at an isotropic antenna, on the hop that `other` is on."""
    wanted = network.downlink if other.lobe else network.uplink
    return wanted.eirp_dbw - wanted.loss_db


def carrier_rejection_db(network: SpreadNetwork, other: NarrowInterferer) -> float:
    """Return by how much the receiver weakens a carrier, against the wanted one."""
    if other.lobe:
        return lobe_rejection_db(network, other.lobe)
    return (other.isolation_db or 0.0) + (other.discrimination_db or 0.0)


def carrier_cnds_dbhz(network: SpreadNetwork, other: NarrowInterferer) -> tuple[float, float]:
    """Return the CND from one carrier alone, by the simplified method and by the detailed one."""
    ratio_db = carrier_c_over_i_db(network, other)
    spectrum = (other.offset_khz, network.chip_rate_khz, network.spectrum)
    return (
        float(m1315.simplified_cnd_dbhz(ratio_db, network.bandwidth_khz)),
        float(m1315.detailed_cnd_dbhz(ratio_db, *spectrum)),
    )
