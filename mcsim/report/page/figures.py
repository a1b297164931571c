"""Choose a result's figures, and set each with its number and caption."""

import json
from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from mcsim.report.axes import Sheet, new_figure
from mcsim.report.epfd_map import survey_figure
from mcsim.report.kinds import is_sweep, reporter
from mcsim.report.page.focus import worst_point
from mcsim.report.page.markup import Html, tag, typeset
from mcsim.report.page.readings import readings
from mcsim.report.page.vector import inline_svg
from mcsim.report.points import place_label, point_of, swept
from mcsim.report.sweep_plots import plot_heat_map

_MOST_MAPS = 8


class Album:
    """The figures of one page. It numbers them, and gathers the style rules that they need."""

    def __init__(self) -> None:
        self.count = 0
        self.styles: dict[str, str] = {}

    def add(self, figure: Figure, caption: str = "") -> Html:
        """Return a figure as HTML. Its own caption, if it has one, follows `caption`."""
        self.count += 1
        name = f"figure-{self.count}"
        caption = f"{caption} {figure.caption if isinstance(figure, Sheet) else ''}".strip()
        caption = typeset(caption)
        parts = [
            inline_svg(figure, name, self.styles),
            tag(
                "figcaption",
                tag("strong", f"Figure {self.count}."),
                f" {caption}",
                id=f"{name}-caption",
            ),
        ]
        if panels := readings(figure):
            # No name can end the element, or open a comment in it, without a "<".
            data = json.dumps(panels, separators=(",", ":")).replace("<", "\\u003c")
            parts.append(tag("script", Html(data), type="application/json"))
        return tag("figure", *parts, id=name)


def main_figure(result: xr.Dataset, album: Album) -> Html:
    """Return the figure that `mcsim run` saves, without the title that the page already has."""
    return album.add(reporter(result).figure(result.assign_attrs(title="")))


def further_figures(result: xr.Dataset, album: Album) -> Iterator[Html]:
    """Yield a sweep's maps and its worst point's curves, or the survey of an examination."""
    if is_sweep(result) and "verdict" in result:
        names = result.criterion.values
        if sum(result.sizes[dim] > 1 for dim in swept(result)) > 1 and 1 < len(names) <= _MOST_MAPS:
            for start in range(0, len(names), 2):
                figure, panels = new_figure("", len(names[start : start + 2]), height_in=3.3)
                for name, axes in zip(names[start:], panels, strict=False):
                    plot_heat_map(result, axes, criterion=str(name))
                yield album.add(figure)
        if result.attrs["has_curves"] and (place := worst_point(result)):
            point = point_of(result.assign_attrs(title=""), place)
            caption = f"The worst point: {place_label(result, place)}."
            yield album.add(reporter(point).figure(point), caption)
    if "survey_margin_db" in result and result.survey_places.any() and not is_sweep(result):
        yield album.add(survey_figure(result))
