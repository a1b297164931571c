"""Each criterion in full: its source, limit, value, margin and reason."""

import xarray as xr

from mcsim.report.blocks import Blocks
from mcsim.report.criteria import NOT_STORED, stated
from mcsim.report.margins import margin_cells, margin_table, notes
from mcsim.report.page.focus import Focus, verdicts_of, worst_first
from mcsim.report.page.markup import Html, grade, tag, typeset
from mcsim.report.page.why import reason_for


def cards(focus: Focus) -> Blocks:
    """Yield a card for each criterion, with the worst first.

    A result of an earlier mcsim has too little for cards, and gets its margins and notes.
    """
    one = focus.one
    if focus.where:
        yield f"These are the criteria at {focus.where}:"
    if "criterion_limit" in one:
        yield from (_card(one, index) for index in worst_first(one))
        return
    if focus.where and "verdict" in one:
        yield margin_table(one)
    if "note" in one:
        yield from notes(one)
    yield NOT_STORED


def _card(one: xr.Dataset, index: int) -> Html:
    own, verdict = one.isel(criterion=index), str(verdicts_of(one).values[index])
    if "verified" in one:
        verdict = "verified" if verdict == "pass" else "not verified"
    name, facts, remarks = str(own.criterion.item()), [], {}
    if words := stated(one, name):
        remarks = {"Source": words.source}
        facts = [_fact("Limit", words.limit), _fact("Found", words.found)]
    facts.append(_margin(own))
    remarks |= {"Reason": reason_for(one, index), "Note": own.note.item() if "note" in own else ""}
    lines = [tag("dt", term) + tag("dd", typeset(text)) for term, text in remarks.items() if text]
    return tag(
        "article",
        tag("header", tag("h3", name), tag("span", verdict, class_=f"verdict {grade(verdict)}")),
        tag("p", f"The {words.quantity}") if words else "",
        tag("dl", *facts, class_="facts"),
        tag("dl", *map(Html, lines), class_="terms"),
        class_="card",
    )


def _margin(own: xr.Dataset) -> Html:
    """Return the margin as simulated, with its interval and the analytic one in small type."""
    ends = float(own.margin_low_db), float(own.margin_high_db)
    analytic, simulated, span, _ = margin_cells(own.margin_db.values, *ends, "")
    # A mask is derived to leave an analytic margin of zero, which the simulation only checks.
    if "verified" in own:
        return _fact("Margin", f"{analytic} dB", f"analytic; 95 % interval in simulation {span}")
    if own.margin_db[-1].notnull() or analytic == "none":
        if ends[0] == ends[1]:
            return _fact("Margin", f"{simulated} dB")
        other = f"; analytic {analytic}" * (analytic != "none")
        return _fact("Margin", f"{simulated} dB", f"95 % interval {span}{other}")
    return _fact("Margin", f"{analytic} dB", f"analytic; bounded by {span}" if span else "")


def _fact(term: str, value: str, detail: str = "") -> Html:
    return tag(
        "div", tag("dt", term), tag("dd", typeset(value), tag("small", detail) if detail else "")
    )
