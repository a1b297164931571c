"""Why each verdict is what it is, for the kinds of study that follow no satellites' geometry."""

from collections import defaultdict

import numpy as np
import xarray as xr

from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.reasons.shares import greatest_shares, whole_percent

_MOST_COLUMNS = 4
_NONE = "No interference reaches this criterion."
_WITHOUT_CULPRIT = {
    "allowance": (
        "No interferer is to blame, as every network lies on its mask by design: an objective is "
        "verified if the simulated outage that they add agrees with the derived one."
    ),
    "radiometer": (
        "A radiometer cannot tell who sends: the verdict is set by the channel's highest reading, "
        "and passes only if that reading's whole interval is within the limit."
    ),
}


def reason(result: xr.Dataset, criterion: str) -> str:
    """Return sentences on what sets one criterion's verdict in the result of a single study.

    They are for the kinds broadcast, spread-spectrum, noise-rise, allowance and radiometer. The
    text is empty for any other kind, and for a stored result that lacks the shares.
    """
    if (kind := result.attrs["kind"]) in _WITHOUT_CULPRIT:
        return _WITHOUT_CULPRIT[kind]
    if kind not in {"broadcast", "spread-spectrum", "noise-rise"} or "share_percent" not in result:
        return ""
    own = result.isel(criterion=result.criterion.values.tolist().index(criterion))
    names = own.get("interferer_name", own.interferer)
    found = []
    if whose := _largest(own.share_percent, names):
        start = "By class of device, the" if kind == "noise-rise" else "The"
        found.append(f"{start} interference comes from {whose}.")
    if "hop_share_percent" in own and (hops := _largest(own.hop_share_percent, own.hop, "the ")):
        if not whose:
            found.append(f"The interference enters on {hops}.")
        elif np.count_nonzero(own.hop_share_percent.values) > 1:
            found.append(f"It enters on {hops}.")
    if "elevation_share_percent" in own and whose:
        band = own.isel(elevation=int(np.argmax(own.elevation_share_percent.values)))
        found.append(
            f"Devices that see the satellite at {band.elevation.item()} of elevation send "
            f"{whole_percent(float(band.elevation_share_percent))} of it."
        )
    return " ".join(found) or _NONE


def reason_blocks(result: xr.Dataset) -> Blocks:
    """Yield each distinct reason once, headed by the criteria that it is for."""
    criteria: dict[str, list[str]] = {}
    for name in result.criterion.values.tolist():
        criteria.setdefault(reason(result, name), []).append(name)
    for text, names in criteria.items():
        if text not in {"", _NONE}:  # a value found of nothing says that already
            yield text if len(criteria) == 1 else f"{', '.join(names)}: {text}"


def interferer_budget(result: xr.Dataset, caption: str, *, is_harm_high: bool) -> Blocks:
    """Yield `caption` and the budgets of the few most harmful interferers, if the result has any.

    `is_harm_high` says whether the last line, which is the sum, rises with the harm.
    """
    if "interferer_budget_db" not in result:
        return
    values = result.interferer_budget_db.values
    order = np.argsort(-values[:, -1] if is_harm_high else values[:, -1], kind="stable")
    shown = np.sort(order[:_MOST_COLUMNS])
    lines = zip(result.budget_line.values.tolist(), values[shown].T, strict=True)
    yield f"{caption} The lines add up to the last."
    yield Table(
        ("", *result.interferer.values[shown].tolist()),
        [(line, *map(fixed, own)) for line, own in lines],
    )
    if (more := len(order) - len(shown)) > 0:
        yield f"The result's interferer_budget_db holds {more:,} more, which do less harm."


def _largest(shares: xr.DataArray, names: xr.DataArray, article: str = "") -> str:
    """Return the largest shares as a list in words, or "" if there are none."""
    summed = defaultdict[str, float](float)
    for name, share in zip(names.values, np.nan_to_num(shares.values).tolist(), strict=True):
        summed[f"{article}{name}"] += share
    return greatest_shares(dict(summed))
