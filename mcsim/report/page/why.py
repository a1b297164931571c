"""The reasons for the verdicts, as the page gives them."""

import xarray as xr

from mcsim.report import causes, reasons
from mcsim.report.blocks import Blocks, Heading
from mcsim.report.page.figures import Album
from mcsim.report.page.focus import Focus, verdicts_of, worst_first

_MOST_IN_FULL = 3


def reason_for(one: xr.Dataset, index: int) -> str:
    """Return the sentences on what sets one verdict of a single study, or "" if there are none."""
    own = one.isel(criterion=index)
    return reasons.reason(own) or causes.reason(one, own.criterion.item())


def causes_in_full(focus: Focus, album: Album) -> Blocks:
    """Yield whose power it is, where the satellites are, and a typical event's link budget.

    They are given for the few worst criteria that do not pass, or else for the closest that does.
    """
    one, verdicts = focus.one, verdicts_of(focus.one).values
    if not (overview := list(reasons.cause_blocks(one))):
        return
    where = f", at {focus.where}" * bool(focus.where)
    yield f"This is whose power it is in the moments when each criterion binds{where}:"
    yield from overview
    shares = {at: list(reasons.share_blocks(one.isel(criterion=at))) for at in worst_first(one)}
    known = [at for at, blocks in shares.items() if blocks]
    chosen = [at for at in known if verdicts[at] != "pass"] or known[:1]
    if len(chosen) > _MOST_IN_FULL:
        yield f"The {_MOST_IN_FULL} worst follow in full. The result holds the same for the others."
    for at in chosen[:_MOST_IN_FULL]:
        own = one.isel(criterion=at)
        yield Heading(f"What sets the margin of {own.criterion.item()}")
        yield from shares[at]
        if sky := reasons.sky_figure(own):
            yield album.add(sky)
        yield from reasons.event_blocks(own)
