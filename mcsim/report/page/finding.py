"""The page's opening: what was judged, what fails and by how much, and how sure that is."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.base.phrases import counted
from mcsim.report.blocks import fixed, interval
from mcsim.report.criteria import stated
from mcsim.report.cures import cure_sentences
from mcsim.report.kinds.epfd import NOT_THE_BUREAU
from mcsim.report.links import NOT_JUDGED, has_links, ranked, shown_margin_db
from mcsim.report.page.focus import Focus, verdicts_of, worst_first
from mcsim.report.page.markup import Html, grade, joined, tag, typeset
from mcsim.report.page.subject import derived, few, subject
from mcsim.report.page.why import reason_for
from mcsim.report.points import swept

_WORST_FIRST = (NOT_JUDGED, "fail", "undecided", "pass")
_VERBS = {
    "fail": ("fails", "fail"),
    "undecided": ("is undecided", "are undecided"),
    NOT_JUDGED: ("was not judged", "were not judged"),
}


def finding(result: xr.Dataset, focus: Focus | None) -> Html:
    """Return the box that opens the page."""
    lines, style = [], ""
    if counts := _counts(result):
        style = grade(next(each for each in _WORST_FIRST if counts[each]))
        lines.append(tag("p", _headline(result, counts), class_="headline"))
    lines.append(tag("p", typeset(" ".join([subject(result), *derived(result)]))))
    if focus and "verdict" in result:
        lines += [
            tag("p", *_on_the_worst(focus), typeset(_other_failures(result))),
            tag("p", typeset(" ".join(_how_sure(result, focus)))),
        ]
    if cures := list(cure_sentences(result)):
        lines.append(
            tag(
                "p",
                typeset(" ".join(cures)),
                " ",
                tag("a", "See what was tried", href="#cures"),
                ", and at what cost.",
            )
        )
    if result.attrs["kind"] == "epfd":
        lines.append(tag("p", NOT_THE_BUREAU))
    if count := len(result.warnings.item().splitlines()):
        link = tag("a", counted(count, "warning") if count > 1 else "warning", href="#warnings")
        lines.append(tag("p", "Read the ", link, " before you rely on this result."))
    return tag("section", tag("h2", "Finding"), joined(lines, "\n"), id="finding", class_=style)


def _counts(result: xr.Dataset) -> Counter[str]:
    """Return how many links, sites, points or else criteria have each verdict as their worst."""
    if "verdict" not in result and "verified" not in result:
        failures = result.get("link_failure", result.get("failure"))
        if failures is None or not (failures != "").any():
            return Counter()
        return Counter(np.where(failures.values != "", NOT_JUDGED, "pass").ravel().tolist())
    verdicts = verdicts_of(result)
    if verdicts.ndim == 1:
        return Counter(verdicts.values.tolist())
    units = swept(result) or [str(dim) for dim in verdicts.dims if dim != "criterion"]
    is_lost = [
        (result[key] != "") for key in ("failure", "link_failure", "site_failure") if key in result
    ]
    flags = [verdicts == "fail", *is_lost, verdicts == "undecided", verdicts == "pass"]
    found = [each.any([dim for dim in each.dims if dim not in units]) for each in flags]
    words = ["fail", *[NOT_JUDGED] * len(is_lost), "undecided", "pass"]
    worst = np.select([each.values for each in xr.broadcast(*found)], words, "")
    return Counter(each for each in worst.ravel().tolist() if each)


def _headline(result: xr.Dataset, counts: Counter[str]) -> str:
    """Return a sentence such as "3 of 328 links fail, and 1 is undecided."."""
    nouns, verbs, passes = ("criterion", "criteria"), _VERBS, ("passes", "pass")
    if "verified" in result:
        nouns, passes = ("objective", "objectives"), ("is verified", "are verified")
        verbs = verbs | {"fail": ("is not verified", "are not verified")}
    if swept(result):
        nouns = ("point", "points")
    elif has_links(result) or "site_status" in result:
        nouns = ("link", "links") if has_links(result) else ("site", "sites")
    total = counts.total()
    if len(counts) == 1:
        (verdict,) = counts
        whole = {1: f"The {nouns[0]}", 2: f"Both {nouns[1]}"}.get(
            total, f"All {total:,} {nouns[1]}"
        )
        return f"{whole} {verbs.get(verdict, passes)[total > 1]}."
    bad = [each for each in verbs if counts[each]]
    first, *others = ((f"{counts[each]:,}", verbs[each][counts[each] > 1]) for each in bad)
    return f"{few([f'{first[0]} of {total:,} {nouns[1]} {first[1]}', *map(' '.join, others)])}."


def _on_the_worst(focus: Focus) -> Iterator[str]:
    """Yield the pieces of a paragraph on the worst criterion, and on any others that fail."""
    one, order = focus.one, worst_first(focus.one)
    names, margins_db = one.criterion.values.tolist(), shown_margin_db(one).values
    verdicts, first = one.verdict.values, order[0]
    yield f"At {focus.where}, the criterion " if focus.where else "The criterion "
    yield tag("strong", names[first])
    is_closest = verdicts[first] == "pass" and len(order) > 1 and margins_db[first] < math.inf
    yield " comes closest, and" if is_closest else ""
    yield typeset(f" {_outcome(verdicts[first], margins_db[first])}.")
    if words := stated(one, names[first]):
        yield typeset(f" {words.sentence}")
    if why := reason_for(one, first):
        yield typeset(f" {why}")
    for verdict, start in (("fail", "Also failing"), ("undecided", "Undecided")):
        if others := [at for at in order[1:] if verdicts[at] == verdict]:
            each = [f"{names[at]} ({fixed(margins_db[at], sign='+')} dB)" for at in others]
            yield f" {start}{' there' * bool(focus.where)}: {few(each)}."


def _other_failures(result: xr.Dataset) -> str:
    """Return a sentence that names the next worst links that fail, or "" if there are none."""
    if not has_links(result) or swept(result):
        return ""
    fails = (result.verdict == "fail").any("criterion").values
    names = [str(result.link.values[row[0]]) for row in ranked(result)[1:] if fails[row[0]]]
    if not names:
        return ""
    start = "links that fail are" if len(names) > 1 else "link that fails is"
    return f" The other {start} {few(names)}."


def _outcome(verdict: str, margin_db: float) -> str:
    """Return words such as "fails by 3.99 dB"."""
    if verdict == "undecided":
        return f"is undecided, with a margin of {fixed(margin_db, sign='+')} dB"
    verb = "fails" if verdict == "fail" else "passes"
    # The margin shown may be the analytic one, which a simulation's bound can overrule.
    if (margin_db >= 0) != (verdict == "pass"):
        return verb
    if math.isinf(margin_db):
        return f"{verb} at any power"
    size = fixed(abs(margin_db)) if abs(margin_db) >= 0.005 else "less than 0.01"
    return f"fails by {size} dB" if verdict == "fail" else f"passes with {size} dB to spare"


def _how_sure(result: xr.Dataset, focus: Focus) -> Iterator[str]:
    """Yield the sentences on the worst margin's interval, and on the methods' agreement."""
    own = focus.one.isel(criterion=worst_first(focus.one)[0])
    low_db, high_db = float(own.margin_low_db), float(own.margin_high_db)
    if low_db == high_db:
        yield "That verdict has no sampling error."
    else:
        # Without an estimate, the ends may be those of a search and not of a sample.
        what = "The 95 % interval of" if own.margin_db[-1].notnull() else "The interval that bounds"
        side = "wholly below" if high_db < 0 else "wholly at or above" if low_db >= 0 else "across"
        yield f"{what} that margin is {interval(low_db, high_db)} dB, which lies {side} 0 dB."
    if low_db != high_db and own.sizes["method"] > 1 and np.isfinite(own.margin_db).all():
        analytic = fixed(own.margin_db[0], sign="+")
        found = ", and also the value quoted beside the limit" * ("criterion_found" in own)
        yield f"That margin is simulated. The analytic method gives {analytic} dB{found}."
    if own.verdict == "undecided" and "note" in own and own.note.item():
        yield own.note.item()
    if "methods_agree" not in result:
        return
    is_compared = np.isfinite(result.margin_db).all("method")
    if total := int(is_compared.sum()) * (result.sizes["method"] > 1):
        apart = int((is_compared & (result.methods_agree == 0)).sum())
        margins = counted(total, "margin")
        if apart:
            yield f"The two methods differ by more than their errors on {apart:,} of {margins}."
        else:
            yield "The two methods agree, within their errors, wherever both give a margin."
    if rough := int(((result.verdict != "") & (result.precision_met == 0)).sum()):
        yield f"{counted(rough, 'margin is', 'margins are')} less precise than the study asked."
