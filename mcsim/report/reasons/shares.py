"""Whose power it is where a criterion binds, in sentences and tables.

Functions that take `one` want a result that is selected at one criterion, and at one link, site or
point if it has many.
"""

import math

import numpy as np
import xarray as xr

from mcsim.base.phrases import listed
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.margins import rows_of
from mcsim.report.reasons.angles import typically

_MOST_NAMED, _NOTABLE_PERCENT, _NEARLY_ALL_PERCENT = 3, 5, 95
# A reason with an error of more points than this is called rough.
_ROUGH_PERCENT = 30
_SPLITS = {
    "shell": "Shell",
    "station": "Station",
    "transmit_lobe": "Leaving the interferer's",
    "receive_lobe": "Entering the victim's",
    "weather": "Weather",
}
_TOO_RARE = "The moments at which it binds were too rare in the samples to tell their cause."
_ROUGH = "Few samples were near the limit, so this is only a rough guide."


def by_label(one: xr.Dataset, name: str) -> dict[str, float]:
    """Return a variable of one dimension by its labels, without NaN; or nothing if it is absent."""
    if name not in one:
        return {}
    labels, values = one[one[name].dims[0]].values.tolist(), one[name].values.tolist()
    return {str(k): v for k, v in zip(labels, values, strict=True) if not math.isnan(v)}


def culprit(one: xr.Dataset) -> str:
    """Return the interferer with the greatest share, or "" if there are no shares."""
    shares = by_label(one, "share_percent")
    return max(shares, key=shares.__getitem__, default="")


def reason(one: xr.Dataset) -> str:
    """Return sentences on what sets the margin of a criterion of a sharing study or an examination.

    The text is empty for other kinds, and where no power sets the margin.
    """
    if "split_error_percent" not in one:
        return ""
    if not (shares := by_label(one, "share_percent")):
        is_sampled = np.isfinite(one.margin_db).any() and one.margin_low_db != one.margin_high_db
        return _TOO_RARE if is_sampled else ""
    found = [f"In the moments that set this margin, the power comes from {_sources(shares)}."]
    sent, heard = _most(one, "transmit_lobe"), _most(one, "receive_lobe")
    if sent and heard:
        is_all = sum(by_label(one, "receive_lobe_share_percent").values()) >= _NEARLY_ALL_PERCENT
        what = "It" if is_all else "The part from satellites and stations"
        found.append(f"{what} leaves the interferer's {sent}, and enters the victim's {heard}.")
    found += typically(one, by_label(one, "binding_event"), by_label(one, "sky_station"))
    found += _greatest(one, "shell", "shell ") + _greatest(one, "station", "station at ")
    if weather := _most(one, "weather", "in "):
        found.append(f"Those moments are {weather}.")
    if np.fmax(one.share_error_percent, one.split_error_percent) > _ROUGH_PERCENT:
        found.append(_ROUGH)
    return " ".join(found)


def cause_blocks(result: xr.Dataset) -> Blocks:
    """Yield a short table of each criterion's main cause, if the result has any."""
    rows = []
    for name, one in rows_of(result, "criterion") if "split_error_percent" in result else ():
        if who := culprit(one):
            share = whole_percent(by_label(one, "share_percent")[who])
            if one.share_error_percent > _ROUGH_PERCENT:
                share = f"roughly {share}"
            rows.append((name, who, share, _path(one), _leading(one, "weather")))
    headings = ("criterion", "main cause", "share", "path", "weather")
    if rows:
        kept = [k for k in range(len(headings)) if any(row[k] for row in rows)]
        cells = [[row[k] for k in kept] for row in (headings, *rows)]
        yield Table(cells[0], cells[1:], tuple(k for k in range(len(kept)) if k != 2))


def share_blocks(one: xr.Dataset) -> Blocks:
    """Yield the table of all of a criterion's shares and splits, and how sure they are."""
    if "split_error_percent" not in one or not (shares := by_label(one, "share_percent")):
        return
    groups = {"Interferer": shares} | {
        heading: by_label(one, f"{way}_share_percent") for way, heading in _SPLITS.items()
    }
    rows = [
        ("" if index else heading, label, fixed(share, 0))
        for heading, own in groups.items()
        for index, (label, share) in enumerate(own.items())
    ]
    yield Table(("divided by", "part", "share (%)"), rows, (0, 1))
    errors = {
        "The interferers' shares": one.share_error_percent,
        "The splits": one.split_error_percent,
    }
    if stated := [f"{k} are good to +/-{math.ceil(v)} points." for k, v in errors.items() if v > 0]:
        yield " ".join([*stated, "These are sampling errors, at 95 %."])
    if groups[_SPLITS["receive_lobe"]]:
        yield (
            "A main beam reaches down to 15 dB under its peak. All that comes from a satellite "
            "which serves no station counts as side lobes."
        )


def whole_percent(value: float) -> str:
    """Return a share in whole percent, without rounding a part to nothing or to everything."""
    if value < 0.5:
        return "under 1 %"
    return "over 99 %" if 99.5 <= value < 100 - 1e-5 else f"{value:.0f} %"


def greatest_shares(shares: dict[str, float]) -> str:
    """Return the greatest shares as a list in words, such as "a (70 %) and b (30 %)", or ""."""
    order = sorted((k for k in shares if shares[k] > 0), key=lambda k: -round(shares[k], 9))
    named = order[:1] + [k for k in order[1:_MOST_NAMED] if shares[k] >= _NOTABLE_PERCENT]
    if len(order) == len(named) + 1:  # naming the last is no longer than counting it
        named = order
    parts = [f"{label} ({whole_percent(shares[label])})" for label in named]
    if rest := [shares[label] for label in order if label not in named]:
        parts.append(f"{len(rest):,} others ({whole_percent(sum(rest))})")
    return listed(parts)


def _path(one: xr.Dataset) -> str:
    """Return the lobes at both ends of most of the power, or "" if the main cause has no path.

    The result divides the power at each end separately. So a pair is named only if the two shares
    leave more than half of the power no other way to go.
    """
    ways = "transmit_lobe", "receive_lobe"
    ends = [_leading(one, way) for way in ways]
    lines = by_label(one, "binding_event")
    if not all(ends) or (lines and "range_km" not in lines):
        return ""
    sent, heard = (by_label(one, f"{way}_share_percent") for way in ways)
    most = [max(sent.values()), max(heard.values())]
    if "both" not in ends and sum(most) <= 1.5 * sum(sent.values()):
        ends[int(np.argmin(most))] = "both"
    if ends == ["both", "both"]:
        return "several"
    return " into ".join("all lobes" if each == "both" else each for each in ends)


def _greatest(one: xr.Dataset, way: str, start: str) -> list[str]:
    """Return a sentence, in a list, on the main interferer's greatest shell or station.

    There is none if that share is within its error of nothing. `start` begins such a label.
    """
    who, shares = culprit(one), by_label(one, f"{way}_share_percent")
    own = [label for label in shares if label.startswith(f"{who}: {start}")]
    most = max(own, key=shares.__getitem__, default="")
    if not most or shares[most] <= one.split_error_percent:
        return []
    error = math.ceil(one.split_error_percent)
    share = whole_percent(shares[most]) + f" (+/-{error})" * bool(error)
    which = most.removeprefix(f"{who}: ")
    which = f"the {which}" if way == "station" else which
    return [f"The greatest share of any {way} of {who} is {share}, for {which}."]


def _sources(shares: dict[str, float]) -> str:
    heard = [name for name, share in shares.items() if share > 0]
    return f"{heard[0]} alone" if len(heard) == 1 else greatest_shares(shares)


def _leading(one: xr.Dataset, way: str) -> str:
    """Return the greater of a split's two labels, "both" if they are too close to tell, or "".

    The lobes divide only the networks' power, and say nothing if that is the lesser part.
    """
    shares = by_label(one, f"{way}_share_percent")
    if sum(shares.values()) < 50:
        return ""
    (first, most), (_, least) = sorted(shares.items(), key=lambda each: -each[1])
    error = min(float(one.split_error_percent), 40)
    return first if most - least > 2 * error else "both"


def _most(one: xr.Dataset, way: str, before: str = "") -> str:
    """Return a split of two labels in words, with the percentages unless one has nearly all."""
    if not _leading(one, way):
        return ""
    shares = {f"{before}{k}": v for k, v in by_label(one, f"{way}_share_percent").items()}
    most = max(shares, key=shares.__getitem__)
    is_nearly_all = shares[most] >= _NEARLY_ALL_PERCENT / 100 * sum(shares.values())
    return most if is_nearly_all else greatest_shares(shares)
