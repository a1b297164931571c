"""Warnings about what an examination leaves out, or assumes where its files are silent."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mcsim.analyses.epfd.sources import Transmitters
from mcsim.analyses.epfd.system import FiledSystem
from mcsim.analyses.epfd.trial import Trial
from mcsim.base.arrays import Floats
from mcsim.base.phrases import counted, listed, numbered
from mcsim.geometry.epfd.source import Source
from mcsim.orbits.earth import EARTH_RADIUS_KM, SPIN_RAD_S
from mcsim.orbits.tracks import Tracks
from mcsim.radio.masks.look_up import SILENT
from mcsim.radio.masks.mask import PfdMask

# A mask's outermost table stands for half a step beyond it, within these bounds.
_BEYOND_DEG = (1.0, 10.0)
_HAIR_DEG, _HAIR_KM = 1e-6, 1e-3


def scope_warnings(
    name: str,
    system: FiledSystem,
    built: Transmitters,
    trials: Sequence[Trial],
    latitude_deg: float | None,
    *,
    is_stepped: bool,
) -> list[str]:
    """Return the warnings on the system of this `name`. The latitude is the victim's, if any."""
    own = {trial: trial.sources[name] for trial in trials if name in trial.sources}
    tracks = built.orbits.fleet.every_track()
    found = [*_of_bands(system, built, own), *_of_heights(tracks, built.orbits.lowest_km)]
    tops_deg = 90 - np.abs(90 - np.degrees(tracks.inclination))
    for mask, users in built.users.items():
        found += _of_latitudes(mask, tops_deg[users])
    for source in dict.fromkeys(own.values()):
        found += _of_silence(source, built, [trial for trial in own if own[trial] is source])
        found += _of_station(source, latitude_deg) if latitude_deg is not None else ()
        found += _of_tracking(source, tracks, latitude_deg) if is_stepped else ()
    return list(dict.fromkeys(found))


def _of_bands(system: FiledSystem, built: Transmitters, own: dict[Trial, Source]) -> Iterator[str]:
    named = {use.mask_id for use in system.mask_use or ()}
    if named and (left := [m.mask_id for m in system.pfd_mask.masks if m.mask_id not in named]):
        yield f"Not examined, for mask_use does not name it: {numbered('mask', left)}."
    heard = {mask for source in own.values() for mask in source.masks}
    if unheard := [mask for mask in built.users if mask not in heard]:
        bands = dict.fromkeys(f"{m.low_mhz / 1000:g} to {m.high_mhz / 1000:g} GHz" for m in unheard)
        yield (
            f"No limit on epfd examines {numbered('mask', [mask.mask_id for mask in unheard])} "
            f"({listed(bands)}), so the verdicts say nothing of the epfd there."
        )
    for trial, source in own.items():
        for mask in source.masks:
            if (width_khz := round(1000 * (mask.high_mhz - mask.low_mhz), 3)) < trial.bandwidth_khz:
                yield (
                    f"The band of mask {mask.mask_id} is only {width_khz:g} kHz wide, but is taken "
                    f"to fill a limit's {trial.bandwidth_khz:g} kHz, which overstates its epfd."
                )


def _of_heights(tracks: Tracks, lowest_km: Floats) -> Iterator[str]:
    apogees_km = tracks.radius_km * (1 + tracks.eccentricity) - EARTH_RADIUS_KM
    if count := int(np.sum(apogees_km < lowest_km - _HAIR_KM)):
        yield (
            f"The least operating height is above the whole orbit of {counted(count, 'satellite')}."
            " Those never serve, and count only in a dish's beam; check min_height_km."
        )


def _of_latitudes(mask: PfdMask, tops_deg: Floats) -> Iterator[str]:
    """Warn of tables that end short of the orbits, or that leave a ring half-way between two."""
    latitudes, top_deg = mask.latitudes_deg, float(tops_deg.max())
    if len(latitudes) == 1:
        return
    south, north = np.clip(np.diff(latitudes)[[0, -1]] / 2, *_BEYOND_DEG)
    if min(south - latitudes[0], north + latitudes[-1]) < top_deg:
        yield (
            f"Mask {mask.mask_id} has tables for latitudes from {latitudes[0]:g} to "
            f"{latitudes[-1]:g} degrees, but its satellites reach {top_deg:.3g} north and south. "
            "The outermost tables are used beyond; check that the mask goes with these orbits."
        )
    for k in np.flatnonzero(latitudes[1:] == -latitudes[:-1]) if tops_deg.min() < _HAIR_DEG else ():
        if not all(map(np.array_equal, mask.grids[k], mask.grids[k + 1])):
            yield (
                f"A ring above the equator lies half-way between two tables of mask "
                f"{mask.mask_id}, which differ. It uses the southern one; add a table for 0."
            )


def _of_silence(source: Source, built: Transmitters, trials: Sequence[Trial]) -> Iterator[str]:
    is_silent = source.mask_of == SILENT
    if built.orbits.links:  # a satellite that the filing links to no mask has its own warning
        is_silent &= np.any(list(built.users.values()), axis=0)
    if is_silent.any():
        yield (
            f"{int(is_silent.sum()):,} of the {counted(len(is_silent), 'satellite')} use no mask, "
            f"and so add nothing, at the frequency of {listed(each.name for each in trials)}."
        )


def _of_station(source: Source, latitude_deg: float) -> Iterator[str]:
    operating = source.operating
    if not operating.south_deg <= latitude_deg <= operating.north_deg:
        yield (
            f"The victim is outside the latitudes of the system's stations, {operating.south_deg:g}"
            f" to {operating.north_deg:g} degrees. Satellites are taken to serve its place all the "
            "same, which overstates the epfd."
        )
    south, north = (
        operating.at(latitude_deg + step, source.planes[0])[1:] for step in (-_HAIR_DEG, _HAIR_DEG)
    )
    if south != north:
        yield (
            "The victim is half-way between two latitudes of the operating parameters, and gets "
            "the rules of the southern one. Examine a station a little further north as well."
        )


def _of_tracking(source: Source, tracks: Tracks, latitude_deg: float | None) -> Iterator[str]:
    """Warn of a tracking time that no pass can fill, since no satellite then serves."""
    operating = source.operating
    duration_s = max(operating.durations_s.values)
    elevation_deg = min(min(each.values) for _, each in operating.elevations)
    if latitude_deg is not None:
        rules = operating.at(latitude_deg, source.planes[0])
        duration_s, elevation_deg = rules.min_duration_s, min(rules.elevations.values)
    # No pass is longer than one overhead, at the apogee's height and pace, going with the Earth.
    elevation, eccentricity = math.radians(elevation_deg), tracks.eccentricity
    ratios = EARTH_RADIUS_KM * math.cos(elevation) / (tracks.radius_km * (1 + eccentricity))
    rates = tracks.along_rate * np.sqrt((1 - eccentricity) / (1 + eccentricity) ** 3) - SPIN_RAD_S
    if rates.min() <= 0:
        return
    if (longest_s := float(np.max(2 * (np.arccos(ratios) - elevation) / rates))) < duration_s:
        yield (
            f"No pass above {elevation_deg:g} degrees lasts over about {longest_s:,.0f} s, so no "
            f"satellite serves where the tracking time is {duration_s:g} s, and only those in a "
            "dish's beam count. Check the tracking time."
        )
