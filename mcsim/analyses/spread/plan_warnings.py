"""Warnings about a plan of narrow-band carriers that the method would pass too easily."""

from collections.abc import Iterator, Sequence

import numpy as np

from mcsim.analyses.spread.network import (
    SpreadNetwork,
    carrier_c_over_i_db,
    carrier_cnds_dbhz,
    carrier_way,
    network_cnd_dbhz,
)
from mcsim.analyses.spread.study import IN_MOTION, SpreadSpectrumStudy, cases_of
from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db, from_db, to_db
from mcsim.itu.m1315 import shape_factor

# The width that `_in_a_null` tries for a carrier, as a share of the chip rate. The carriers of
# M.1315's example have 0.8 %.
_TRIAL_WIDTH = 0.01
_NOTABLE_DB = 0.5


def plan_warnings(study: SpreadSpectrumStudy) -> list[str]:
    """Return the warnings about a study's carriers, of which a sound plan has none."""
    return [*_out_of_band(study), *_in_no_case(study), *_in_a_null(study)]


def _out_of_band(study: SpreadSpectrumStudy) -> Iterator[str]:
    """Yield a warning for each hop, and for the motion, whose carriers are all far out of band.

    Far is over two bandwidths from the centre. The likely cause is an offset given in Hz, or a
    frequency given in place of an offset.
    """
    plans: dict[str, list[float]] = {}
    for other in study.interferers.values():
        plans.setdefault(f"on the {carrier_way(other)}", []).append(other.offset_khz)
    if study.motion:
        plans["in motion"] = list(study.motion.offsets_khz)
    for where, offsets_khz in plans.items():
        if (nearest_khz := min(map(abs, offsets_khz))) > 2 * study.network.bandwidth_khz:
            yield (
                f"Every channel is far outside the band {where}, the nearest at {nearest_khz:g} "
                "kHz; offsets are from its centre, in kHz."
            )


def _in_no_case(study: SpreadSpectrumStudy) -> Iterator[str]:
    """Yield a warning for each carrier that is in no case, but alone breaks the margin.

    Only cases get a verdict, so such a carrier need not fail the study.
    """
    network, listed = study.network, {name for names in cases_of(study).values() for name in names}
    for name, other in study.interferers.items():
        loss_db = float(
            degradation_db(network_cnd_dbhz(network) - carrier_cnds_dbhz(network, other)[1])
        )
        if name not in listed and loss_db > network.operating_margin_db:
            yield (
                f"{name} is in no case, but alone it costs {loss_db:.2f} dB, which is over the "
                f"operating margin of {network.operating_margin_db:g} dB; add it to [cases]."
            )


def _in_a_null(study: SpreadSpectrumStudy) -> Iterator[str]:
    """Yield a warning for each case, and for the motion, that relies on a null of the spectrum.

    Equation 4 of M.1315 takes a carrier as a single line, which costs nothing in a null, though a
    real carrier has some width.
    """
    network, costs_db = study.network, {}
    for case, names in cases_of(study).items():
        carriers = [study.interferers[name] for name in names]
        powers = from_db([-carrier_c_over_i_db(network, other) for other in carriers])
        offsets_khz = [other.offset_khz for other in carriers]
        costs_db[case] = _cost_of_width_db(network, offsets_khz, powers)
    if study.motion:
        costs_db[IN_MOTION] = _cost_of_width_db(network, study.motion.offsets_khz, 1.0)
    for name, cost_db in costs_db.items():
        if cost_db > _NOTABLE_DB:
            yield (
                f"{name} leans on a null of the {network.spectrum} spectrum, where a carrier is "
                f"taken to have no width; at {_TRIAL_WIDTH * network.chip_rate_khz:.3g} kHz wide, "
                f"the interference would be {cost_db:.1f} dB stronger."
            )


def _cost_of_width_db(
    network: SpreadNetwork, offsets_khz: Sequence[float], powers: Floats | float
) -> float:
    """Return by how many dB the interference rises if each carrier has the trial width.

    `powers` has the carriers' relative linear powers, or is one number if they are equal.
    """
    shape = (network.chip_rate_khz, network.spectrum)
    across_khz = _TRIAL_WIDTH * network.chip_rate_khz * (np.arange(-10, 11) / 21)
    wide = shape_factor(np.add.outer(offsets_khz, across_khz), *shape).mean(axis=1)
    line = shape_factor(offsets_khz, *shape)
    return float(to_db(np.sum(wide * powers)) - to_db(np.sum(line * powers)))
