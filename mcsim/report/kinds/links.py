"""Report a sharing study of a table of links, or a sweep of one: the count, and the worst first."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from mcsim.base.labels import label_of
from mcsim.base.messages import alike
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.criteria import criteria_blocks, least_blocks
from mcsim.report.kinds import is_sweep, sweep
from mcsim.report.link_plots import links_figure
from mcsim.report.link_terms import in_own_terms
from mcsim.report.links import (
    LINK_VERDICTS,
    NOT_JUDGED,
    least_over_links,
    link_counts,
    ranked,
    shown_margin_db,
)
from mcsim.report.margins import MARGIN_HEADINGS, margin_cells
from mcsim.report.points import keys_along, place_label, short_name, swept
from mcsim.report.reasons import cause_blocks

_MOST_LISTED = 15
_MOST_NOTES, _MOST_POINTS = 8, 120
_SAID = {
    "undecided": ("is undecided", "are undecided"),
    "fail": ("fails", "fail"),
    NOT_JUDGED: ("was not judged", "were not judged"),
}
_DESCRIBED = {
    "latitude_deg": "latitude (deg N)",
    "longitude_deg": "longitude (deg E)",
    "gso_longitude_deg": "satellite (deg E)",
    "frequency_ghz": "frequency (GHz)",
    "diameter_m": "dish (m)",
    "clear_sky_cn_db": "clear-sky C/N (dB)",
}
_MEANING = "Margins are the dB by which the interference could rise."


def blocks(result: xr.Dataset) -> Blocks:
    """Yield how many links pass, each criterion's tally, the worst links, and the notes."""
    if is_sweep(result):
        yield from _of_sweep(result)
        yield from _worst_of_sweep(result)
    else:
        yield count_in_words(result)
        if order := ranked(result):
            yield _tally(result)
            yield from _at_least_margins(result)
            is_cut = len(order) > _MOST_LISTED
            which = f"The {_MOST_LISTED} worst links" if is_cut else "The links, worst first"
            yield f"{which}, each by its worst criterion:"
            listed = in_own_terms if "criterion_limit" in result else _listing
            yield listed(result, order[:_MOST_LISTED])
            yield (
                f"{_MEANING} Seed {result.attrs['seed']}. mcsim report and mcsim export give "
                "every link under every criterion."
            )
    yield from _failures(result)
    yield from _notes(result)


def count_in_words(result: xr.Dataset) -> str:
    """Return a sentence such as "320 of 328 links pass every criterion; 8 fail."."""
    counts = link_counts(result)
    total, passed = sum(counts.values()), counts.pop("pass")
    rest = [f"{n:,} {_SAID[verdict][n > 1]}" for verdict, n in counts.items() if n]
    start = f"{passed:,} of {total:,} link{'s' * (total > 1)} pass{'es' * (passed == 1)}"
    return f"{start} every criterion{'; ' * bool(rest)}{', '.join(rest)}."


def tally_blocks(result: xr.Dataset) -> Blocks:
    """Yield how many links have each verdict under each criterion, if any link was judged."""
    if ranked(result):
        yield _tally(result)
        yield _MEANING


def remarks(result: xr.Dataset) -> Blocks:
    """Yield each criterion at its worst link, why some links were not judged, and the notes."""
    if ranked(result):
        yield from _at_least_margins(result)
    yield from _failures(result)
    yield from _notes(result)


def _at_least_margins(result: xr.Dataset) -> Blocks:
    least = np.argsort(shown_margin_db(result).values, axis=0, kind="stable")[0]
    return least_blocks(result, [{"link": each} for each in least], "link")


def every_link(result: xr.Dataset) -> Blocks:
    """Yield a table of every link under each of its criteria, and one that describes the links."""
    if is_sweep(result):
        return
    if order := ranked(result):
        applies = result.verdict.values != ""
        pairs = [(link, int(own)) for link, _ in order for own in np.flatnonzero(applies[link])]
        has_baseline = "baseline_percent" in result and result.baseline_percent.notnull().any()
        yield (
            "The percentages are those of each criterion's binding limit, and what is found is the "
            "simulated value, where there is one."
        ) + (
            " The baseline is the time out from the fade alone. Under a limit on added time, what "
            "is found comes on top of it."
        ) * bool(has_baseline)
        yield _listing(result, pairs, has_baselines=True)
    yield "The links in the order of their table, each with its worst verdict:"
    yield _described(result)


def _described(result: xr.Dataset) -> Table:
    """Return a row for each link, judged or not, with its place, its carrier and its verdict."""
    columns = {"link": result.link.values.tolist()}
    for key, heading in _DESCRIBED.items():
        if key in result and result[key].notnull().any():
            values = result[key].values
            is_level = key.endswith("_db")
            columns[heading] = [fixed(v) if is_level or np.isnan(v) else f"{v:g}" for v in values]
    columns["verdict"] = result.link_verdict.values.tolist()
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)), (0, len(columns) - 1))


def _tally(result: xr.Dataset) -> Table:
    """Return a table of each criterion's count of verdicts, and the link with its least margin."""
    rows, verdicts, margins_db = [], result.verdict.values, shown_margin_db(result).values
    for index, name in enumerate(result.criterion.values):
        own_db = margins_db[:, index]
        worst = int(np.argsort(own_db, kind="stable")[0])
        counts = (f"{int((verdicts[:, index] == each).sum()):,}" for each in LINK_VERDICTS[:3])
        at = str(result.link.values[worst]) if own_db[worst] < np.inf else ""
        rows.append((str(name), *counts, fixed(own_db[worst], sign="+"), at))
    return Table(("criterion", *LINK_VERDICTS[:3], "least margin", "at link"), rows, (0, 5))


def _listing(
    result: xr.Dataset, pairs: Sequence[tuple[int, int]], *, has_baselines: bool = False
) -> Table:
    """Return a row for each pair of a link's and a criterion's index."""
    analytic, simulated = np.moveaxis(result.found_percent.values, -1, 0)
    percents = {"baseline (%)": result.baseline_percent.values} if has_baselines else {}
    if has_baselines and "filed_baseline_percent" in result:
        filed = result.filed_baseline_percent.values[:, None]
        percents["as filed (%)"] = np.where(np.isnan(percents["baseline (%)"]), np.nan, filed)
    percents["found (%)"] = np.where(np.isnan(simulated), analytic, simulated)
    percents["limit (%)"] = result.allowed_percent.values
    listed = tuple(np.transpose(pairs))
    percents = {name: own for name, own in percents.items() if not np.isnan(own[listed]).all()}
    keys = ("margin_db", "margin_low_db", "margin_high_db", "verdict")
    margins = [result[key].values for key in keys]
    links, criteria = result.link.values, result.criterion.values
    rows = [
        (
            str(links[at[0]]),
            str(criteria[at[1]]),
            *(_percent(each[at]) for each in percents.values()),
            *margin_cells(*(each[at] for each in margins)),
        )
        for at in pairs
    ]
    headings = ("link", "criterion", *percents, *MARGIN_HEADINGS)
    return Table(headings, rows, (0, 1, len(headings) - 1))


def _percent(value: float) -> str:
    return f"{value:.1e}" if 0 < value < 1e-5 else figures(value, 3)


def _of_sweep(result: xr.Dataset) -> Blocks:
    """Yield a sweep's count of the points where every link passes, and a row for each point."""
    dims, verdicts = swept(result), result.link_verdict.values
    is_clear = np.isin(verdicts, ["pass", ""]).all(axis=-1) & (result.failure.values == "")
    seed = "" if "run.seed" in result.coords else f"; seed {result.attrs['seed']}"
    yield (
        f"Every link passes at {int(is_clear.sum()):,} of {is_clear.size:,} point(s) over "
        f"{', '.join(dims)}{seed}."
    )
    if is_clear.size > _MOST_POINTS:
        yield "There are too many to list; mcsim export writes them all."
        return
    counted = [each for each in LINK_VERDICTS if each != NOT_JUDGED or (verdicts == each).any()]
    keys, rows = [keys_along(result, dim) for dim in dims], []
    for index in np.ndindex(is_clear.shape):
        point = result.isel(dict(zip(dims, index, strict=True)))
        labels = [label_of(point[key].item()) for own in keys for key in own]
        counts = link_counts(point)
        rows.append([*labels, *(f"{counts[each]:,}" for each in counted), *_least(point)])
    headings = [*(short_name(result, key) for own in keys for key in own), *counted]
    left = (len(headings) + 1, len(headings) + 2)
    yield Table([*headings, "least margin", "at link", "criterion"], rows, left)
    yield f"{_MEANING} mcsim export writes every link at every point."


def _worst_of_sweep(result: xr.Dataset) -> Blocks:
    """Yield the limits and values found for the link and the point with the least margin."""
    if "criterion_limit" not in result:
        return
    margins_db = shown_margin_db(result).transpose(*swept(result), "link", "criterion").values
    least = np.argsort(margins_db, axis=None, kind="stable")[0]
    *point, link, _ = map(int, np.unravel_index(least, margins_db.shape))
    place = dict(zip(swept(result), point, strict=True))
    yield f"The worst link of all is {result.link.values[link]}, at {place_label(result, place)}:"
    yield from criteria_blocks(worst := result.isel(place | {"link": link}))
    yield from cause_blocks(worst)


def _least(point: xr.Dataset) -> tuple[str, str, str]:
    """Return the least margin at one point of a sweep, with its link and its criterion."""
    if "verdict" not in point or np.isnan(margins_db := shown_margin_db(point).values).all():
        return "-", "", ""
    link, criterion = np.unravel_index(np.argsort(margins_db, axis=None)[0], margins_db.shape)
    names = str(point.link.values[link]), str(point.criterion.values[criterion])
    return fixed(margins_db[link, criterion], sign="+"), *names


def _failures(result: xr.Dataset) -> Blocks:
    """Yield the reason why each of the first few links was not judged."""
    failed, dims = np.argwhere(result.link_failure.values != ""), swept(result)
    for index in failed[:_MOST_LISTED].tolist():
        place = place_label(result, dict(zip(dims, index, strict=False)))
        name, why = result.link.values[index[-1]], result.link_failure.values[tuple(index)]
        yield f"Link {name} was not judged{' at ' * bool(place)}{place}: {why}"
    if len(failed) > _MOST_LISTED:
        yield f"{len(failed) - _MOST_LISTED:,} more were not judged; link_failure says why."


def _notes(result: xr.Dataset) -> Blocks:
    """Yield each note once, with the links that have it or one that differs only in its figures."""
    if "note" not in result:
        return
    lines, links = [], result.link.values
    for name in result.criterion.values:
        own = result[["note", "precision_met", "methods_agree"]].sel(criterion=name)
        notes, is_sure = own.note.values.ravel(), (own.precision_met & own.methods_agree).values
        for note, at in alike((k, str(text)) for k, text in enumerate(notes) if text):
            is_same, others = (notes[at] == note).all(), len({k % len(links) for k in at}) - 1
            more = f" and{' similarly at' * (not is_same)} {others:,} more" * bool(others)
            where = "" if (notes == note).all() else f", at link {links[at[0] % len(links)]}{more}"
            first = map(int, np.unravel_index(at[0], is_sure.shape))
            point = dict(zip(swept(result), first, strict=False))
            if point and where:
                where += f", such as where {place_label(result, point)}"
            lines.append((bool(is_sure.ravel()[at].all()), f"{name}{where}: {note}"))
    # Doubts about a margin come first, so that mere remarks cannot crowd them out.
    yield from (line for _, line in sorted(lines, key=lambda each: each[0])[:_MOST_NOTES])
    if len(lines) > _MOST_NOTES:
        yield f"{len(lines) - _MOST_NOTES:,} more notes are in the result, and in the export."


def figure(result: xr.Dataset) -> Figure:
    """Return the margins of the worst links by name, beside those of all if there are many."""
    if is_sweep(result):
        return sweep.figure(least_over_links(result))
    return links_figure(result, count_in_words(result))
