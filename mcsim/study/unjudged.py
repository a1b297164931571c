"""Tell whether a result leaves out a link or a place, so that its least margin is not known."""

from typing import TYPE_CHECKING

from mcsim.base.messages import shown

if TYPE_CHECKING:
    import xarray as xr


def unjudged(result: "xr.Dataset", when: str = "") -> str:
    """Return what could not be judged, in words that include `when`, or "" if everything was."""
    unknown = f"cannot be judged{when}, so the least margin is not known"
    if "link_failure" in result and (failed := result.link_failure != "").any():
        link = result.isel(link=int(failed.values.argmax()))
        return f"link {shown(link.link.item())} {unknown}: {link.link_failure.item()}"
    has_gap = "places_failed" in result and result.places_failed > 0
    if has_gap or ("site_failure" in result and (result.site_failure != "").any()):
        return f"some sites {unknown}; run the study to see why"
    return ""
