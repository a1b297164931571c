"""Say in words what a search for the worst case covered, and what it could have missed."""

from mcsim.study.sites.features import stations_within
from mcsim.study.sites.placing import ground_ties
from mcsim.study.sites.search import Search
from mcsim.study.sites.space import wrapped
from mcsim.study.sites.study import WorstCaseStudy


def coverage(study: WorstCaseStudy, search: Search, failed: int, seed: int) -> list[str]:
    """Return paragraphs on a finished search, in which `failed` places could not be judged."""
    terrain, keys = search.terrain, study.worst_case
    grid = set(terrain.grid().places)
    seeds = {place for family in terrain.seeds() for place in family.places} - grid
    tried = len(search.margins)
    return [
        f"The search covered {terrain.space.area}{_satellites(search)}. {_symmetry(study, search)}",
        f"It tried {tried:,} places: {len(grid):,} on a grid of {keys.step_deg:g} degrees, "
        f"{len(seeds):,} seeds where narrow peaks of interference are expected, and "
        f"{tried - len(grid) - len(seeds):,} in refining {search.refined:,} peak(s). A peak was "
        f"refined until its steps were {keys.resolution_deg:g} degrees, its margin was flat to "
        f"{search.noise_db:g} dB, or it could no longer be the worst."
        + f" {failed:,} of the places could not be judged."
        * bool(failed),
        f"It could have missed {_gaps(study, search)}. Places whose margins differ by less than "
        f"their errors of about {study.run.precision_db:g} dB cannot be told apart.",
        f"Each worst place was judged again with fresh samples, from seed {seed}. The interval is "
        "that of the margin at that place, and does not cover a worse place that was missed.",
    ]


def _satellites(search: Search) -> str:
    space = search.terrain.space
    if space.arc is None:
        return ""
    west, east = space.arc
    where = f"the GSO satellite at {wrapped(west):g}"
    if east > west:
        where = f"GSO satellites from {wrapped(west):g} eastwards for {east - west:g} degrees"
    return f", with {where}, at elevations of {space.min_elevation:g} degrees or more"


def _symmetry(study: WorstCaseStudy, search: Search) -> str:
    if ties := ground_ties(study):
        return f"Each longitude was searched on its own, because of {' and '.join(ties)}."
    west, east = search.terrain.space.arc or (None, None)
    if west is None:
        return "Nothing is tied to the ground, so each site stands for all at its latitude."
    if west == east:
        return "Nothing is tied to the ground, but one satellite leaves no symmetry to use."
    return (
        "Nothing is tied to the ground, so each place stands for all that have its latitude and "
        "its longitude relative to the satellite."
    )


def _gaps(study: WorstCaseStudy, search: Search) -> str:
    """Return the kinds of place at which the search may have missed a lower margin."""
    terrain = search.terrain
    gaps = [f"a peak narrower than {terrain.step:g} degrees that has no seed"]
    if "the climate of P.618" in ground_ties(study):
        gaps[0] += ", such as a small area of unusual climate"
    if left_out := len(stations_within(study, terrain.space)) - len(terrain.stations):
        gaps.append(f"a peak at one of the {left_out:,} listed stations that were not seeds")
    if search.left:
        gaps.append(
            f"a lower margin near the {search.left:,} lesser peak(s) that worst_case.peaks left "
            "unrefined"
        )
    return ", or ".join(gaps)
