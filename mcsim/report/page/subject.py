"""Say in a sentence what a study judged, or what it derived if it judges nothing."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from mcsim.base.phrases import counted, listed
from mcsim.report.blocks import figures, fixed
from mcsim.report.links import has_links
from mcsim.report.points import headline, swept

_MOST_NAMED = 3
_SUBJECTS = {
    "allowance": "derives the interference that a link can allow, by Recommendation ITU-R S.1323",
    "noise-rise": "judges the rise in noise that many devices cause in a satellite's feeder link",
    "radiometer": "simulates how well a satellite's radiometer can measure interference",
    "metsat": "derives the interference that a meteorological-satellite link can bear",
    "broadcast": "judges the protection margins of a broadcasting-satellite carrier",
    "spread-spectrum": "judges narrow-band interference into a spread-spectrum network",
    "epfd": "judges the epfd that non-GSO satellites cause at GSO earth stations",
}


def few(names: Sequence[str]) -> str:
    """Return names as a list in words, which is cut short if there are more than four."""
    return listed(names, _MOST_NAMED)


def subject(result: xr.Dataset) -> str:
    """Return the sentences that say what the study is of."""
    kind = result.attrs["kind"]
    what = _of_sharing(result) if kind == "sharing" else _SUBJECTS[kind]
    if kind == "radiometer" and "verdict" in result:
        what = "judges the interference that a satellite's radiometer measured"
    if "verdict" in result:
        what += f", against {counted(result.sizes['criterion'], 'criterion', 'criteria')}"
    text = f"This study {what}."
    if "search_coverage" in result or "s1503_margin_db" in result:
        text += " Each criterion is judged at the worst place that a search found for it."
    if dims := swept(result):
        text += f" It is a sweep of {counted(result.failure.size, 'point')} over {few(dims)}."
    return text


def _of_sharing(result: xr.Dataset) -> str:
    # A sweep stores its first point, and a row may change the study, so the keys speak for neither.
    keys = {} if swept(result) or has_links(result) else json.loads(result.attrs["study"])
    whose = f" from {few(list(keys['interferers']))}" if keys.get("interferers") else ""
    victim, into = keys.get("victim", {}), "a link"
    if has_links(result):
        into = counted(result.sizes["link"], "link")
    elif "frequency_ghz" in victim and "uplink" not in victim:
        way = {"downlink": "a downlink", "uplink": "an uplink"}.get(victim.get("direction"), into)
        into = f"{way} at {victim['frequency_ghz']:g} GHz"
    if "site_status" in result:
        into += f", at {counted(int((result.site_status != 'no view').sum()), 'site')}"
    return f"judges the interference{whose} into {into}"


def derived(result: xr.Dataset) -> Iterator[str]:
    """Yield the sentences on what a study without verdicts found."""
    if (values := headline(result)) is None or "verdict" in result:
        return
    if swept(result):
        if (finite := values.values[np.isfinite(values.values)]).size:
            span = f"from {figures(finite.min())} to {figures(finite.max())} {values.units}"
            yield f"Over the sweep, the {values.long_name} runs {span}."
    elif "mask_total_db" in result:
        yield from _of_mask(result)
    elif "level_dbw" in result:
        percents = [figures(each) for each in result.term_percent.values]
        for way, levels in zip(result.link.values, result.level_dbw.values, strict=True):
            terms = [
                f"{fixed(level)} dBW for at most {percent} % of the time"
                for level, percent in zip(levels, percents, strict=True)
            ]
            width = f"{figures(result.bandwidth_mhz)} MHz"
            yield f"On the {way}, the interference in {width} may exceed {few(terms)}."
    else:
        worst = result.isel(channel=int(np.argmax(values.values[:, 0])))
        yield (
            f"A reading of {float(result.averaging_s):g} s has an r.m.s. error of up to "
            f"{figures(worst.error_percent[0], 3)} % of the noise, in channel "
            f"{worst.channel.item()}. The accuracy that is wanted is "
            f"{float(result.accuracy_percent):g} %."
        )


def _of_mask(result: xr.Dataset) -> Iterator[str]:
    """Yield each link's mask by its two ends."""
    whose = "each network" if "mask_short_term" in result else "all networks together"
    percents = result.mask_percent.values
    if not len(points := np.flatnonzero(percents > 0)):
        return
    for link, levels_db in zip(result.link.values, result.mask_total_db.values, strict=True):
        ends = dict.fromkeys(points[np.argsort(levels_db[points])][[0, -1]].tolist())
        terms = [
            f"{fixed(levels_db[at])} dB for at most {figures(percents[at])} % of the time"
            for at in ends
            if np.isfinite(levels_db[at])
        ]
        if terms:
            where = "" if link == "link" else f" on the {link}"
            yield (
                f"By Methodology {result.attrs['methodology']}, the I'/N from {whose}{where} may "
                f"reach {few(terms)}."
            )
