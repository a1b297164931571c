"""The spectrum of a digital carrier, for the mask of ITU-R BO.1293."""

from typing import Annotated, Literal

from numpy.typing import ArrayLike
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number
from mcsim.itu.bo1293.mask import DEFAULTS_DB, mask_db

_Lobe = Annotated[Number, Field(ge=-300, le=0)]


class Carrier(Keys):
    """A digital carrier with root-raised-cosine pulses, as ITU-R BO.1293-2 models it."""

    symbol_rate_mbaud: Annotated[Number, Field(ge=1e-6, le=5000)] = described(
        "The carrier's symbol rate."
    )
    roll_off: Annotated[Number, Field(ge=0, le=1)] = described(
        "The roll-off factor of its raised-cosine filter."
    )


def occupied_mhz(carrier: Carrier) -> float:
    """Return the whole width of the carrier's main lobe in MHz, roll-off included."""
    return carrier.symbol_rate_mbaud * (1 + carrier.roll_off)


class AmplifiedCarrier(Carrier):
    """An interfering digital carrier, with the two spectral side lobes that its amplifier causes.

    The side lobes, and the filter after the amplifier, are by default those of ITU-R BO.1293-2,
    Appendix 1 to Annex 3.
    """

    first_sidelobe_db: _Lobe | None = described(
        "The first spectral side lobe, relative to the main lobe. By default it is -18 on a "
        "downlink and -29 on an uplink.",
        default=None,
    )
    second_sidelobe_db: _Lobe | None = described(
        "The second spectral side lobe, relative to the main lobe. By default it is -30 on a "
        "downlink and -39.5 on an uplink.",
        default=None,
    )
    filter_db: Annotated[Number, Field(ge=0, le=300)] | None = described(
        "The attenuation of the side lobes by a filter after the amplifier. By default it is 12 "
        "on a downlink and 0 on an uplink.",
        default=None,
    )


def carrier_mask_db(
    carrier: AmplifiedCarrier,
    wanted: Carrier,
    offset_mhz: ArrayLike,
    way: Literal["uplink", "downlink"],
) -> Floats:
    """Return the power that the receiver of `wanted` takes in from `carrier`, in dB.

    This is the mask I(df) of ITU-R BO.1293-2, Annex 3: the power is relative to that taken in from
    the wanted carrier, when the two carriers are equally strong. `offset_mhz` is the distance
    between their centres, of either sign, and the result has its shape. Beyond the second side lobe
    the result is -inf. `way` chooses the defaults for the side lobes and the filter.
    """
    usual, usual_filter = DEFAULTS_DB[way]
    given = (carrier.first_sidelobe_db, carrier.second_sidelobe_db, carrier.filter_db)
    first, second, filter_db = (
        default if own is None else own
        for own, default in zip(given, (*usual, usual_filter), strict=True)
    )
    shapes = (
        wanted.symbol_rate_mbaud,
        wanted.roll_off,
        carrier.symbol_rate_mbaud,
        carrier.roll_off,
    )
    return mask_db(offset_mhz, *shapes, (first, second), filter_db)
