"""Judge a noise-rise study by both methods, and label what they find."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.noise_rise import reasons
from mcsim.analyses.noise_rise.drawn_devices import Sums, Watch, simulate
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import NoiseLimits, load_matrix, pfd_limit_db
from mcsim.analyses.noise_rise.margins import find_places, judge
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import highest_latitude_deg, orbit_of
from mcsim.analyses.noise_rise.search import Worst
from mcsim.analyses.noise_rise.study import NoiseRiseStudy, model_of, noise_rise_warnings
from mcsim.analyses.noise_rise.world import LATITUDES_DEG, LONGITUDES_DEG, MAP_STEP_DEG, world_map
from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import from_db, to_db
from mcsim.engine.settings import RunSettings, sample_limit, shortfall_note
from mcsim.engine.workers import Workers
from mcsim.itu.s1427.criteria import capacity_loss
from mcsim.margins.variables import interval_variables, rounded, variable
from mcsim.margins.verdicts import margin_variables
from mcsim.orbits.shell import ground_track, nodal_period_s
from mcsim.probability.normal import SCORE_95

_PFD = "dB(W/(m^2 MHz))"
# The times along the ground track, in orbits from the worst point.
_TRACK = np.linspace(-0.5, 0.5, 61)


def noise_dataset(
    model: Model, names: Sequence[str], limits: NoiseLimits, settings: RunSettings, workers: Workers
) -> tuple[xr.Dataset, list[str]]:
    """Find each limit's worst place, simulate there, and return the result and its warnings.

    The simulation also covers one orbit's ground track through the place of the highest dT/T.
    `names` are those of the model's classes of devices.
    """
    loads = load_matrix(limits, model)
    workers.progress("analytic", 0, 1)
    places, orbit = find_places(model, loads, settings), orbit_of(model.satellite)
    found, times_s = places.worst, _TRACK * nodal_period_s(orbit)
    track_deg = ground_track(orbit, found.busiest_deg(len(model.satellite.channels_mhz)), times_s)
    places_deg, rows = np.unique(
        np.r_[found.places_deg, places.rivals_deg, track_deg], axis=0, return_inverse=True
    )
    worst, rivals, track = np.split(rows.ravel(), [len(loads), 2 * len(loads)])
    gaps_db = found.gaps_db.tolist()
    watches = list(map(Watch, loads.values(), worst, rivals, gaps_db))
    watched = [watch for watch, load in zip(watches, found.loads, strict=True) if load]
    sums = simulate(model, places_deg, watched, settings, workers)

    shortfall = shortfall_note(settings)
    if max(gaps_db) > settings.precision_db and sums.count < sample_limit(settings):
        shortfall = "The interval is widened for the places that the search could not rule out."
    margins = judge(list(loads), places, watches, sums)
    result = margin_variables(margins, settings.precision_db, shortfall, sums.count)
    terms = np.stack([found.field.at(places_deg), sums.mean], axis=1)
    at_worst = terms[worst]
    at_worst[:, 1] = sums.mean[[watch.worst_place(sums) for watch in watches]]
    both = _Both(model, limits, found)
    result = result.assign(_devices(model, result))
    for more in (
        both.at_worst(at_worst),
        both.along(terms, track, track_deg, times_s, sums),
        both.over_time(),
        reasons.shares(model, loads, found, names),
        reasons.budget(model, found),
    ):
        result = result.assign(more)
    result = result.assign(reasons.compared(result, limits))
    warnings = _map_warnings(result) + _scatter_warnings(result, settings.precision_db)
    return result, places.warnings + warnings


def _devices(model: Model, result: xr.Dataset) -> dict[str, Any]:
    """Return the variables for the number of devices, their map, and the most that comply.

    Interference is proportional to the number, so the lowest margin in `result` gives the most.
    """
    count, name = model.patches.count, "most devices that comply"
    margins_db = (result.margin_db, result.margin_low_db, result.margin_high_db)
    most, low, high = (np.floor(count * from_db(each.values.min(axis=0))) for each in margins_db)
    cells = model.patches.cut(MAP_STEP_DEG / 4)
    latitudes, longitudes = cells.centres_deg.T
    nodes = np.rint([(latitudes + 90) / MAP_STEP_DEG, (longitudes + 180) / MAP_STEP_DEG]).astype(
        int
    )
    on_map = np.zeros((len(LATITUDES_DEG), len(LONGITUDES_DEG)))
    np.add.at(on_map, (nodes[0], nodes[1] % len(LONGITUDES_DEG)), cells.devices)
    return {
        "devices": variable((), count, "1", "devices, active or not"),
        "most_devices": variable("method", most, "1", name),
        **interval_variables("most_devices", (), low, high, "1", name),
        "latitude_deg": variable("latitude_deg", LATITUDES_DEG, "degrees_north", "latitude"),
        "longitude_deg": variable("longitude_deg", LONGITUDES_DEG, "degrees_east", "longitude"),
        "map_devices": variable(("latitude_deg", "longitude_deg"), on_map, "1", "devices nearest"),
    }


@dataclass(frozen=True)
class _Both:
    """Makes the result's variables of dT/T, capacity and pfd from the terms of both methods."""

    model: Model
    limits: NoiseLimits
    found: Worst

    def at_worst(self, terms: Floats) -> dict[str, Any]:
        """Return the variables at each limit's worst place, from terms by limit, method and term.

        The scatter is the standard deviation of dT/T when the devices are independent of each
        other.
        """
        model, own = self.model, self.model.satellite
        *channels, capacity, pfd = terms
        rises = np.array([model.rise(each, index) for index, each in enumerate(channels)])
        loss = capacity_loss(model.rises(capacity) * own.link_noise_percent / 100)
        squares = Field(model, order=2).at(self.found.places_deg[: len(channels)])
        variance = (
            np.sum(squares * model.channel_weights(2), axis=1)
            - rises[:, 0] ** 2 / model.patches.count
        )
        latitudes, longitudes = np.where(self.found.loads > 0, self.found.places_deg.T, np.nan)
        by, limits = "channel", self.limits
        return {
            by: variable(by, np.arange(len(channels)) + 1, "1", "channel of the satellite"),
            "channel_mhz": variable(by, list(own.channels_mhz), "MHz", "centre of the channel"),
            "worst_percent": variable((by, "method"), 100 * rises, "%", "dT/T at the worst point"),
            "scatter_percent": variable(
                by, 100 * np.sqrt(np.maximum(variance, 0)), "%", "standard deviation of dT/T there"
            ),
            "search_gap_db": variable(
                "criterion",
                rounded(self.found.gaps_db),
                "dB",
                "gap left by the search",
            ),
            "worst_latitude_deg": variable("criterion", latitudes, "degrees_north", "worst point"),
            "worst_longitude_deg": variable("criterion", longitudes, "degrees_east", "worst point"),
            "capacity_loss_percent": variable("method", 100 * loss, "%", "worst loss of capacity"),
            "pfd_dbw_m2_mhz": variable("method", to_db(model.pfd_w(pfd)), _PFD, "worst pfd"),
            "noise_rise_limit_percent": variable(
                (), limits.noise_rise_percent, "%", "limit on dT/T"
            ),
            "capacity_limit_percent": variable(
                (), limits.capacity_loss_percent, "%", "limit on the loss"
            ),
            "pfd_limit_dbw_m2_mhz": variable(
                (), pfd_limit_db(limits, model), _PFD, "limit on the pfd"
            ),
        }

    def along(
        self, terms: Floats, rows: Ints, track_deg: Floats, times_s: Floats, sums: Sums
    ) -> dict[str, Any]:
        """Return the variables along the ground track, with the simulation's 95 % interval.

        `terms` is by place, method and term. `rows` has the place, in `terms` and in `sums`, for
        each of `times_s`.
        """
        rises = 100 * self.model.rises(terms[rows]).transpose(0, 2, 1)
        errors = np.column_stack([sums.error(each)[rows] for each in self.model.channel_weights()])
        seen, reach = rises[..., 1], 100 * SCORE_95 * errors
        by, name = ("time_s", "channel"), "dT/T along the orbit"
        return {
            "time_s": variable("time_s", times_s, "s", "time from the worst point"),
            "track_latitude_deg": variable("time_s", track_deg[:, 0], "degrees_north", "nadir"),
            "track_longitude_deg": variable("time_s", track_deg[:, 1], "degrees_east", "nadir"),
            "track_percent": variable((*by, "method"), rises, "%", name),
            **interval_variables(
                "track_percent", by, np.maximum(seen - reach, 0), seen + reach, "%", name
            ),
        }

    def over_time(self) -> dict[str, Any]:
        """Return the world map of dT/T, and its mean and time over the limit in many orbits.

        Over many orbits, the longitude and the angle along the orbit are uniform and independent.
        The map is interpolated in latitude.
        """
        world, reach_deg = 100 * world_map(self.model), highest_latitude_deg(self.model.satellite)
        along = np.radians(np.arange(-89.5, 90))
        latitudes = np.degrees(np.arcsin(math.sin(math.radians(reach_deg)) * np.sin(along)))
        row, part = np.divmod((latitudes + 90) / MAP_STEP_DEG, 1)
        south, north = world[row.astype(int)], world[row.astype(int) + 1]
        visited = south + part[:, None, None] * (north - south)
        over = 100 * np.mean(visited > self.limits.noise_rise_percent, axis=(0, 1))
        by = ("latitude_deg", "longitude_deg", "channel")
        return {
            "map_percent": variable(by, world, "%", "dT/T by sub-satellite point, analytic"),
            "reach_deg": variable((), reach_deg, "degrees", "highest latitude under the orbit"),
            "mean_percent": variable(
                "channel", visited.mean(axis=(0, 1)), "%", "mean dT/T over time"
            ),
            "time_over_percent": variable("channel", over, "%", "time that dT/T is over its limit"),
        }


def _map_warnings(result: xr.Dataset) -> list[str]:
    """Return a warning if dT/T breaks its limit only between the nodes of the map."""
    worst = result.worst_percent.values[:, 0]
    is_unseen = (worst > float(result.noise_rise_limit_percent)) & (result.time_over_percent == 0)
    if not is_unseen.any():
        return []
    return [
        f"dT/T peaks at {worst[is_unseen].max():.3g} %, over its limit, in an area too small for "
        f"the map, whose nodes are {MAP_STEP_DEG:g} degrees apart. The margins allow for it, but "
        "the time over the limit reads 0."
    ]


def _scatter_warnings(result: xr.Dataset, precision_db: float) -> list[str]:
    """Return a warning if one standard deviation of dT/T adds more than `precision_db` to it."""
    mean, scatter = result.worst_percent.values[:, 0], result.scatter_percent.values
    relative = np.divide(scatter, mean, np.zeros(len(mean)), where=mean > 0).max()
    if to_db(1 + relative) <= precision_db:
        return []
    return [
        f"So few devices send at once that dT/T scatters by {100 * relative:.0f} % of itself; "
        "the margins are for its mean."
    ]


def compute(study: NoiseRiseStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Run a noise-rise study, and return its result and warnings."""
    model, names = model_of(study), list(study.devices)
    result, warnings = noise_dataset(model, names, study.limits, study.run, workers)
    return result, noise_rise_warnings(study) + warnings
