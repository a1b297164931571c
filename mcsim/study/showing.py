"""Run a study that has a table of links, and add what the table says of each link."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.analyses.sharing.study import judged_criteria
from mcsim.base.phrases import counted
from mcsim.engine.workers import Workers
from mcsim.margins.variables import variable
from mcsim.study.links.columns import FILED_BASELINE, FILED_CN
from mcsim.study.links.doubts import summed_up, table_warnings
from mcsim.study.links.study import LinksStudy, links_of
from mcsim.study.victims.running import judge_victims

# Each coordinate's key in the victim, its unit and its meaning.
_COORDINATES = {
    "latitude_deg": ("station.latitude_deg", "degrees", "station's latitude"),
    "longitude_deg": ("station.longitude_deg", "degrees", "station's longitude"),
    "gso_longitude_deg": ("satellite.longitude_deg", "degrees", "wanted satellite's longitude"),
    "frequency_ghz": ("frequency_ghz", "GHz", "frequency"),
    "diameter_m": ("antenna.diameter_m", "m", "diameter of the receiving dish"),
}
_FILED = {
    FILED_BASELINE: ("%", "time out from the fade alone, as the table gives it"),
    FILED_CN: ("dB", "C/N in clear sky, as the table gives it"),
}
_CLOSE_SHARE = 0.01
_NOT_JUDGED = "not judged"


def compute(study: LinksStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Judge every link, and return the result with the dimension `link`, and the warnings."""
    links = links_of(study)
    result, warnings = judge_victims(
        [link.study for link in links], [link.name for link in links], workers
    )
    for name, (key, unit, meaning) in _COORDINATES.items():
        values = [_number(link.study.victim, key) for link in links]
        result.coords[name] = variable("link", values, unit, meaning)
    for name, (unit, meaning) in _FILED.items():
        if any(name in link.row for link in links):
            values = [float(link.row.get(name, math.nan)) for link in links]
            result[name] = variable("link", values, unit, meaning)
    result = _in_order(result, study)
    result["link_verdict"] = variable("link", _verdicts(result), "1", "link's worst verdict")
    return result, [*table_warnings(study), *_said_once(result, warnings), *_on_baselines(result)]


def _in_order(result: xr.Dataset, study: LinksStudy) -> xr.Dataset:
    """Return the result with its criteria in the study's order, whichever link came first."""
    if "verdict" not in result:
        return result
    places: dict[str, tuple[int, int, str]] = {}
    for link in links_of(study):
        for place, (name, member, _) in enumerate(judged_criteria(link.study)):
            places.setdefault(member, (list(study.criteria).index(name), place, member))
    return result.sel(criterion=sorted(result.criterion.values.tolist(), key=places.__getitem__))


def _verdicts(result: xr.Dataset) -> list[str]:
    """Return each link's worst verdict, or "not judged"."""
    if "verdict" not in result:
        return [_NOT_JUDGED] * result.sizes["link"]
    return [
        next((each for each in ("fail", "undecided", "pass") if each in own), _NOT_JUDGED)
        for own in result.verdict.values.tolist()
    ]


def _said_once(result: xr.Dataset, warnings: list[str]) -> Iterator[str]:
    """Yield the run's warnings, with one line for all those that differ only in their figures."""
    own = [text.splitlines() for text in result.link_warnings.values.tolist()]
    yield from summed_up(result.link.values.tolist(), own)
    ends = (*{each for lines in own for each in lines}, "are in link_warnings.")
    yield from (each for each in warnings if not each.endswith(ends))


def _on_baselines(result: xr.Dataset) -> Iterator[str]:
    """Warn if the table's own baseline unavailability differs from the one that is judged."""
    if FILED_BASELINE not in result or "baseline_percent" not in result:
        return
    ours = result.baseline_percent.values
    filed = np.broadcast_to(result[FILED_BASELINE].values[:, None], ours.shape)
    differs = np.abs(filed - ours) > _CLOSE_SHARE * np.fmax(filed, ours)
    if not differs.any():
        return
    has_both = (filed > 0) & (ours > 0)
    ratios = filed[has_both] / ours[has_both]
    span = " to ".join(dict.fromkeys(f"{end(ratios):.3g}" for end in (min, max) if ratios.size))
    span += " times mcsim's" * bool(span)
    span += f", with a median of {np.median(ratios):.3g}," if ratios.size > 2 else ""
    yield (
        f"The table's baseline unavailability differs from mcsim's for "
        f"{counted(int(differs.any(axis=1).sum()), 'link')}"
        + f"; it is {span} where neither is zero" * bool(span)
        + f". The margins rest on mcsim's, baseline_percent; the table's is {FILED_BASELINE}."
    )


def _number(holder: object, key: str) -> float:
    """Return the number at a dotted key of a built table, or NaN if it has none."""
    for part in key.split("."):
        holder = getattr(holder, part, None)
    return float(holder) if isinstance(holder, int | float) else math.nan
