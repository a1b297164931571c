"""What lies behind each margin of a noise-rise study: its limit, the value found, and who sends."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import xarray as xr

from mcsim.analyses.noise_rise.devices import share_in_band
from mcsim.analyses.noise_rise.limits import Load, NoiseLimits
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.rings import Rings, rings_of
from mcsim.analyses.noise_rise.satellite import Paths, ground_paths
from mcsim.analyses.noise_rise.search import Worst
from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.itu.s1427 import criteria
from mcsim.margins.comparison import OWN_SOURCE, Comparison, comparison_variables
from mcsim.margins.shares import split_variables
from mcsim.margins.variables import variable
from mcsim.radio.link import BOLTZMANN_J_K, i_over_n_per_pfd

_EDGES_DEG = (0, 10, 30, 60, 90)
# The relative step of the finite differences that give a load's slopes.
_NUDGE = 1e-6


def compared(result: xr.Dataset, limits: NoiseLimits) -> dict[str, xr.Variable]:
    """Return the `criterion_*` variables, from the result's values at the worst points."""

    def own(name: str, unit: str, limit: float, found: Floats, source: str) -> Comparison:
        analytic, simulated = map(float, found)
        quantity = f"{name} at the worst point"
        return Comparison(quantity, unit, limit, analytic, simulated, source=source or OWN_SOURCE)

    rise, loss = limits.noise_rise_percent, limits.capacity_loss_percent
    of_rise = "ITU-R S.1427-1, recommends 2" * (rise == criteria.NOISE_RISE_PERCENT)
    of_loss = "ITU-R S.1427-1, Note 1" * (loss == criteria.CAPACITY_LOSS_PERCENT)
    pfd, of_pfd = (
        float(result.pfd_limit_dbw_m2_mhz),
        "ITU-R S.1426" * (limits.pfd_dbw_m2_mhz is None),
    )
    each = [
        *(own("dT/T", "%", rise, found, of_rise) for found in result.worst_percent.values),
        own("loss of capacity", "%", loss, result.capacity_loss_percent.values, of_loss),
        own("pfd in 1 MHz", "dB(W/m^2)", pfd, result.pfd_dbw_m2_mhz.values, of_pfd),
    ]
    # A simulation that met too few devices to give a margin gives no value either.
    is_unseen = np.isnan(result.margin_db.values[:, 1])
    return comparison_variables(
        [
            one._replace(simulated=np.nan) if lacks else one
            for one, lacks in zip(each, is_unseen, strict=True)
        ]
    )


def shares(
    model: Model, loads: Mapping[str, Load], worst: Worst, names: Sequence[str]
) -> dict[str, xr.Variable]:
    """Return each limit's shares at its worst point, by class of device and by elevation.

    A load grows in proportion to all its terms together, so each term times the load's slope
    against it is that term's part of the load (Euler's theorem).
    """
    rings, terms = worst.field.rings, worst.field.at(worst.places_deg)
    slopes = np.array([_slopes(load, own) for load, own in zip(loads.values(), terms, strict=True)])
    by_class = (slopes * terms).reshape(len(loads), 2, -1).sum(axis=1)
    bands = np.digitize(_paths(model, rings).elevation_deg, _EDGES_DEG[1:-1])
    labels, by_band = [f"{low} to {high} degrees" for low, high in pairwise(_EDGES_DEG)], []
    for band in range(len(labels)):
        only = Rings(rings.terms * (bands == band)[:, None], rings.step, rings.edge)
        by_band.append((slopes * worst.field.points.total(only, worst.places_deg)).sum(axis=1))
    return {
        **split_variables("interferer", names, by_class),
        **split_variables("elevation", labels, np.transpose(by_band)),
    }


def budget(model: Model, worst: Worst) -> dict[str, xr.Variable]:
    """Return each class's dT/T in the worst channel, as lines in dB that add up to the last.

    The means are over the devices in sight, each weighted by the power of the lines before it. A
    class that puts nothing into the channel has -inf as its last line.
    """
    own, count = model.satellite, len(model.classes)
    channel = int(np.argmax(worst.loads[: len(own.channels_mhz)].astype(np.float32)))
    place, centre_mhz = worst.places_deg[[channel]], own.channels_mhz[channel]
    rings = rings_of(model, 1)
    sent = rings.terms[:, count:] / _paths(model, rings).spreading_m2[:, None]
    columns = np.column_stack([np.ones(len(sent)), sent])
    sums = worst.field.points.total(Rings(columns, rings.step, rings.edge), place)[0]
    devices, watts = sums[0] * model.shares, sums[1:]
    weighted, bare = worst.field.at(place).reshape(2, count)
    noise_w_mhz = BOLTZMANN_J_K * own.noise_temperature_k * 1e6
    in_band = [share_in_band(each, centre_mhz, own.bandwidth_mhz) for each in model.classes]
    area_m2 = i_over_n_per_pfd(centre_mhz / 1000, own.noise_temperature_k) * noise_w_mhz
    lines: dict[str, Floats | float] = {
        "devices in sight (dB)": to_db(devices),
        "mean e.i.r.p. outdoors, over time (dBW)": _ratio_db(watts, devices),
        "mean spreading (dB(1/m^2))": _ratio_db(bare, watts),
        "mean gain of the satellite (dBi)": _ratio_db(weighted, bare),
        "area of an isotropic antenna (dB(m^2))": to_db(area_m2),
        "part of the power in the channel (dB)": to_db(in_band),
        "less polarisation isolation (dB)": -own.polarisation_isolation_db,
        "less noise in the channel (dBW)": -to_db(noise_w_mhz * own.bandwidth_mhz),
        "dT/T (dB)": to_db(weighted * model.channel_weights()[channel, :count]),
    }
    values = np.transpose([np.broadcast_to(each, count) for each in lines.values()])
    by = ("interferer", "budget_line")
    return {
        "interferer_budget_db": variable(by, values, "dB", "budget of dT/T in budget_channel"),
        "budget_line": variable(by[1], np.array(list(lines), str), "1", "line of the budget"),
        "budget_channel": variable((), np.int64(channel + 1), "1", "channel with the most dT/T"),
    }


def _slopes(load: Load, terms: Floats) -> Floats:
    """Return a load's slope against each of the terms, which is 0 for a term that is."""
    value, *nudged = load(terms * (1 + _NUDGE * np.eye(len(terms) + 1, len(terms), -1)))
    rises = np.maximum(np.subtract(nudged, value), 0) / _NUDGE
    return np.asarray(np.divide(rises, terms, np.zeros(len(terms)), where=terms > 0))


def _paths(model: Model, rings: Rings) -> Paths:
    """Return the path from each ring to the satellite."""
    return ground_paths(model.satellite, 1 - (rings.step * np.arange(len(rings.terms))) ** 2 / 2)


def _ratio_db(above: Floats, below: Floats) -> Floats:
    return to_db(np.divide(above, below, np.full(len(above), np.nan), where=below > 0))
