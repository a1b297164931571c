"""Plot a sweep's result as curves and heat maps."""

from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.labels import label_of
from mcsim.report.axes import Sheet, entitle, legend_below, line_style, room_pt, say
from mcsim.report.lettering import SMALL, USUAL, fitted, width_pt
from mcsim.report.links import least_over_links
from mcsim.report.marks import HIDDEN, mark
from mcsim.report.points import best_guess, headline, only, swept

_MOST_MARKED, _MOST_TICKS = 30, 14
# In points: the longest name at a tick, and the longest label up the side of a panel.
_TICK_PT, _SIDE_PT = 80, 190


def plot_sweep(
    result: xr.Dataset, axes: Axes, key: str | None = None, criterion: str | None = None
) -> None:
    """Plot each criterion's margin in dB against a swept `key`, or that of one `criterion`.

    `key` defaults to the swept key with the most values. Where other keys are swept too, each
    margin is the least over them. Infinite margins are not drawn. A study without margins shows its
    main quantity instead, such as a mask's level, at the first value of the other keys. Raises
    `StudyError` if the key is not swept, or if no point finished.
    """
    key = _keys(result, [key], 1)[0]
    result, caption = _reduced(only(least_over_links(result), criterion), [key])
    values, (places, order) = _headline(result), _places(result[key], axes, "x")
    series = [str(dim) for dim in values.dims if dim not in (key, "method")]
    has_marks = len(places) <= _MOST_MARKED or result[key].dtype.kind == "U"
    handles: list[Artist] = []
    indices = list(product(*(range(values.sizes[dim]) for dim in series)))
    # Values that are text have no order, so their series can stand side by side.
    width = 0.8 / len(indices) if result[key].dtype.kind == "U" else 0
    for number, index in enumerate(indices):
        own = result.isel({key: order, **dict(zip(series, index, strict=True))})
        if np.isfinite(own[values.name]).any():
            names = (_named(result[dim], k) for dim, k in zip(series, index, strict=True))
            style = line_style(len(handles)) | {"label": ", ".join(names)}
            at = places + width * (number - (len(indices) - 1) / 2)
            handles.append(_plot_series(own, key, at, width, style, axes, has_marks=has_marks))
    if values.sizes.get("method") == 2 and np.isfinite(values.isel({"method": 1})).any():
        handles += axes.plot([], [], "k-", lw=1, label="analytic")
        handles += axes.plot(
            [], [], "ko" if has_marks else "ks", ms=4, label="simulated, with 95 % interval"
        )
    if values.name == "margin_db":
        axes.axhline(0, color="k", lw=1, ls=":")
        caption += "; infinite margins are not drawn" * bool(np.isinf(values).any())
    axes.set_ylabel(fitted(_label(values), _SIDE_PT, lines=2), parse_math=False)
    entitle(axes, caption.lstrip("; "), SMALL)
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        f"The {values.long_name} against {key}.",
        "A criterion is met where its curve is above the dotted line."
        * (values.name == "margin_db"),
        "Only the swept values were computed; a line just joins them." * (not width),
        HIDDEN * (has_marks and "method" in values.dims),
    )


def _plot_series(
    own: xr.Dataset,
    key: str,
    places: Floats,
    width: float,
    style: dict[str, Any],
    axes: Axes,
    *,
    has_marks: bool,
) -> Artist:
    """Plot one curve at the x positions `places`, with any 95 % interval, and return its line.

    If `width` is not zero, each value is a level stroke that wide, and they are not joined.
    """
    values, colour = _headline(own), style["color"]
    first, *others = _finite(np.atleast_2d(values.transpose(..., key).values))
    line: Artist
    if width:
        line = axes.hlines(first, places - 0.45 * width, places + 0.45 * width, **style)
    else:
        (line,) = axes.plot(places, first, **style)
    stem, _, unit = str(values.name).rpartition("_")
    if f"{stem}_low_{unit}" in own:
        low, high = (_finite(own[f"{stem}_{end}_{unit}"].values) for end in ("low", "high"))
        if has_marks:
            axes.vlines(places, low, high, color=colour)
        else:
            axes.fill_between(places, low, high, color=colour, alpha=0.3, lw=0)
    if has_marks and np.isfinite(others).any():
        label = f"{style['label']}, simulated"
        mark(axes, places, others[-1], "o", "hide", color=colour, ms=4, label=label)
    elif has_marks and not width:
        mark(axes, places, first, ".", "hide", color=colour)
    return line


def plot_heat_map(
    result: xr.Dataset,
    axes: Axes,
    x: str | None = None,
    y: str | None = None,
    criterion: str | None = None,
) -> None:
    """Plot the margin in dB over the swept keys `x` and `y`, with a contour where it is zero.

    `x` and `y` default to the swept keys with the most values. The margin is the simulated one
    where there is one, and the least over any other swept keys and over the criteria, unless one
    `criterion` is named. A cell with no value is grey. A study without margins shows its main
    quantity instead. Raises `StudyError` if fewer than two keys are swept.
    """
    x, y = _keys(result, [x, y], 2)
    result, caption = _reduced(only(least_over_links(result), criterion), [x, y])
    values = _headline(result)
    grid, is_margin = best_guess(result, str(values.name)), values.name == "margin_db"
    name = _label(values)
    if is_margin:
        names = result.criterion.values
        grid, name = (
            grid.min("criterion"),
            f"{names[0]}: {name}" if len(names) == 1 else f"least {name}",
        )
    for dim in [each for each in grid.dims if each not in (x, y)]:
        name, grid = f"{name}, {_named(grid[dim], 0)}", grid.isel({dim: 0})
    (across, x_order), (up, y_order) = (
        _places(result[x], axes, "x"),
        _places(result[y], axes, "y"),
    )
    cells = grid.transpose(y, x).values[np.ix_(y_order, x_order)]
    reach = float(np.abs(cells[np.isfinite(cells)]).max(initial=0.1))
    cells, norm = np.clip(cells, -reach, reach), Normalize(-reach, reach) if is_margin else None
    axes.set_facecolor("#bbbbbb")
    mesh = axes.pcolormesh(
        across, up, cells, norm=norm, cmap="RdBu" if is_margin else "viridis", shading="nearest"
    )
    bar = axes.figure.colorbar(mesh, ax=axes)
    bar.set_label(fitted(name, _SIDE_PT, lines=2), parse_math=False)
    if is_margin and min(cells.shape) > 1 and (cells < 0).any() and (cells > 0).any():
        axes.contour(across, up, cells, [0], colors="k")
        bar.ax.axhline(0, color="k", lw=1.5)
    entitle(axes, caption, SMALL)
    say(
        axes,
        f"The {name} at each pair of swept values.",
        "Red breaks a criterion, blue meets it, and a black line is 0 dB." * is_margin,
        "A grey cell has no value." * bool(np.isnan(cells).any()),
    )


def _keys(result: xr.Dataset, given: list[str | None], count: int) -> list[str]:
    """Return the `given` swept keys, with each None replaced by the longest one still unused."""
    dims = swept(result)
    if len(dims) < count or set(given) - {None, *dims}:
        raise StudyError(f"needs {count} swept key(s), of these: {', '.join(dims) or 'none'}")
    spare = iter(
        sorted((dim for dim in dims if dim not in given), key=lambda dim: -result.sizes[dim])
    )
    return [key or next(spare) for key in given]


def _headline(result: xr.Dataset) -> xr.DataArray:
    if (values := headline(result)) is None:
        raise StudyError("has no point that finished, so nothing to draw")
    return values


def _reduced(result: xr.Dataset, kept: list[str]) -> tuple[xr.Dataset, str]:
    """Remove every swept dimension but those `kept`, and return the result with a caption.

    Margins become the least over the removed dimensions, or NaN if a point there failed. Any other
    quantity is taken at their first values.
    """
    if not (others := [dim for dim in swept(result) if dim not in kept]):
        return result, ""
    if _headline(result).name == "margin_db":
        margins = result[["margin_db", "margin_low_db", "margin_high_db"]]
        # A point whose simulation gave only a bound may well be the worst.
        stand_in = margins.margin_db.isel({"method": 0}, drop=True).fillna(margins.margin_high_db)
        margins["margin_db"] = margins.margin_db.fillna(stand_in)
        is_whole = (result.failure == "").all(others)
        least = margins.min(others, keep_attrs=True).where(is_whole)
        return least, f"least over {', '.join(others)}" + "; blank where one failed" * (
            not is_whole.all()
        )
    first = result.isel(dict.fromkeys(others, 0))
    return first, ", ".join(f"{dim} = {label_of(first[dim].item())}" for dim in others)


def _places(labels: xr.DataArray, axes: Axes, side: str) -> tuple[Floats, list[int]]:
    """Set up the "x" or "y" axis for a swept key, and return its values' positions and order.

    The positions ascend, and the order gives the index of the value at each one. Text values are
    spaced evenly, and numbers that span decades may get a logarithmic scale.
    """
    axis, values = axes.xaxis if side == "x" else axes.yaxis, labels.values
    others = [
        str(key).rpartition(".")[2]
        for key, each in labels.coords.items()
        if each.ndim and key != labels.name
    ]
    label = _label(labels) + f", with {', '.join(others)}" * bool(others)
    room = room_pt(axes) - 30 if side == "x" else _SIDE_PT
    axis.set_label_text(fitted(label, room, USUAL, 3), parse_math=False)
    if values.dtype.kind != "U":
        ordered = np.sort(values).astype(float)
        if 0 < 100 * ordered[0] <= ordered[-1] > 5 * np.median(ordered):
            axes.set(**{f"{side}scale": "log"})
        elif len(ordered) <= 5 and np.diff(ordered).min(initial=np.inf) > np.ptp(ordered) / 8:
            axis.set_ticks(ordered, [f"{each:g}" for each in ordered])
        return ordered, np.argsort(values).tolist()
    places, step = np.arange(len(values), dtype=float), -(-len(values) // _MOST_TICKS)
    ticks = [fitted(each, _TICK_PT, SMALL) for each in values[::step]]
    is_tight = side == "x" and len(ticks) * (width_pt("\n".join(ticks), SMALL) + 4) > 0.7 * room
    axis.set_ticks(places[::step], ticks, parse_math=False, size=SMALL, rotation=90 * is_tight)
    if is_tight and isinstance(axes.figure, Sheet):
        axes.figure.make_room("upright ticks", width_pt("\n".join(ticks), SMALL))
    axes.set(**{f"{side}lim": (-0.5, len(values) - 0.5)})
    return places, list(range(len(values)))


def _label(values: xr.DataArray) -> str:
    """Return an axis label from a variable's long name and unit."""
    return f"{values.long_name}{'' if values.units == '1' else f' ({values.units})'}"


def _named(labels: xr.DataArray, index: int) -> str:
    """Return a legend's name for the entry at `index` along a dimension."""
    if labels.dtype.kind == "U":
        return str(labels.values[index])
    return f"{labels.name} {labels.values[index] if labels.attrs else index + 1}"


def _finite(values: Floats) -> Floats:
    """Return the values with infinities replaced by NaN, which matplotlib leaves undrawn."""
    return np.where(np.isfinite(values), values, np.nan)
