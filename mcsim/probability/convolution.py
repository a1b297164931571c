"""Distributions of sums of independent variables, added in dB or in linear power.

Every convolution is a direct sum of positive terms. An FFT would bury tails below 1e-16 of the peak
in rounding noise, and move point masses (atoms) off their levels.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.base.decibels import power_sum_db
from mcsim.probability.distribution import TIE_DB, Distribution

STEP_DB = 0.01
# Only this many of a term's heaviest atoms keep their exact levels. The rest go on the grid, so
# that repeated sums cannot multiply them without bound.
_MOST_ATOMS, _MOST_LAST = 64, 512
# A power 50 dB below another raises it by 0.00004 dB.
_REACH_STEPS = round(50 / STEP_DB)


class _Grid(NamedTuple):
    """Cells of width `STEP_DB`. `mass[k]` lies between `first + k` and `first + k + 1` steps."""

    first: int
    mass: Floats

    @property
    def edges(self) -> Floats:
        return (self.first + np.arange(len(self.mass) + 1, dtype=np.float64)) * STEP_DB


def convolve(first: Distribution, second: Distribution, *, is_last: bool = False) -> Distribution:
    """Return the distribution of X + Y in dB, such as a fade plus a degradation.

    X and Y must be independent and finite. Cells are summed on a grid of `STEP_DB`. Set `is_last`
    if the result goes into no further sum: many more atoms then keep their exact levels.
    """
    return _combine(first, second, np.add, _convolve_grids, _MOST_LAST if is_last else _MOST_ATOMS)


def add_powers(first: Distribution, second: Distribution) -> Distribution:
    """Return the distribution of 10 log(10^(X/10) + 10^(Y/10)), for independent X and Y in dB.

    Either may have an atom at -inf, which stands for no power.
    """
    return _combine(first, second, power_sum_db, _add_power_grids, _MOST_ATOMS)


def add_copies(one: Distribution, copies: int) -> Distribution:
    """Return the distribution of the power sum of one or more independent copies of `one`."""
    if copies == 1:
        return one
    half = add_copies(one, copies // 2)
    even = add_powers(half, half)
    return add_powers(even, one) if copies % 2 else even


def sum_at_least(first: Distribution, second: Distribution, level_db: float) -> float:
    """Return P(X + Y >= level_db) for independent, finite X and Y. It is exact: no grid is used."""
    total = np.sum(first.atom_mass * second.at_least(level_db - first.atoms))
    total += np.sum(second.atom_mass * first.cells_above(level_db - second.atoms))
    if len(first.low) and len(second.low):
        # Between these knots one factor is flat and the other straight: trapezoids are exact.
        mirrored = level_db - np.concatenate([second.low, second.high])
        knots = np.sort(np.concatenate([first.low, first.high, mirrored]))
        reached = second.cells_above(level_db - knots)
        total += np.sum(-np.diff(first.cells_above(knots)) * (reached[1:] + reached[:-1]) / 2)
    return float(total)


def on_nodes(places: Floats, masses: Floats, last: int) -> Floats:
    """Return the mass on each of the nodes 0 to `last`, for masses at `places` within that range.

    Each mass is shared between its two nearest nodes in the ratio that keeps its mean.
    """
    below = np.minimum(places.astype(np.int64), last - 1)
    upper = masses * (places - below)
    return np.asarray(
        np.bincount(below, masses - upper, last + 1) + np.bincount(below + 1, upper, last + 1)
    )


def _combine(
    first: Distribution,
    second: Distribution,
    operation: Callable[[Floats, Floats], Floats],
    on_grids: Callable[[_Grid, _Grid], _Grid],
    most_atoms: int,
) -> Distribution:
    """Return the distribution of `operation(X, Y)`; `on_grids` does that operation on two grids.

    A pair of atoms gives an exact atom. Every pair that includes a cell goes on the grid.
    """
    atoms, atom_mass, grid = _split(first, most_atoms)
    other_atoms, other_mass, other_grid = _split(second, most_atoms)
    parts = [on_grids(grid, other_grid)] if len(grid.mass) and len(other_grid.mass) else []
    for levels, masses, cells in ((atoms, atom_mass, other_grid), (other_atoms, other_mass, grid)):
        if len(cells.mass):
            for level, mass in zip(levels, masses, strict=True):
                edges = operation(level, cells.edges)
                parts.append(_on_grid(edges[:-1], edges[1:], mass * cells.mass))
    total = _merge(parts)
    pairs = operation(atoms[:, None], other_atoms[None, :]).ravel()
    return Distribution.from_pieces(
        np.concatenate([pairs, total.edges[:-1]]),
        np.concatenate([pairs, total.edges[1:]]),
        np.concatenate([np.outer(atom_mass, other_mass).ravel(), total.mass]),
    )


def _split(distribution: Distribution, most_atoms: int) -> tuple[Floats, Floats, _Grid]:
    """Return the heaviest atoms' levels and masses, and a grid that holds everything else.

    An atom at -inf is always kept, because no grid can hold it.
    """
    low, high, mass = distribution.pieces()
    rank = np.where(np.isneginf(distribution.atoms), np.inf, distribution.atom_mass)
    kept = np.sort(np.argsort(-rank, kind="stable")[:most_atoms])
    rest = np.delete(np.arange(len(mass)), kept)
    return low[kept], mass[kept], _on_grid(low[rest], high[rest], mass[rest])


def _on_grid(low: Floats, high: Floats, mass: Floats) -> _Grid:
    if not len(mass):
        return _Grid(0, np.zeros(0))
    first = math.floor((low.min() + TIE_DB) / STEP_DB)
    return _Grid(first, _spread(low / STEP_DB - first, high / STEP_DB - first, mass))


def _merge(grids: list[_Grid]) -> _Grid:
    """Return the cell-by-cell sum of grids, over a range that covers them all."""
    first = min((grid.first for grid in grids), default=0)
    mass = np.zeros(max((grid.first + len(grid.mass) for grid in grids), default=0) - first)
    for grid in grids:
        mass[grid.first - first :][: len(grid.mass)] += grid.mass
    return _Grid(first, mass)


def _convolve_grids(one: _Grid, other: _Grid) -> _Grid:
    return _Grid(one.first + other.first, _convolve_cells(one.mass, other.mass))


def _add_power_grids(one: _Grid, other: _Grid) -> _Grid:
    # How far a power sum lies above its stronger term depends only on the gap between the terms.
    rise = power_sum_db(0.0, -STEP_DB * np.arange(_REACH_STEPS)) / STEP_DB
    one_padded = _merge([one, _Grid(other.first, np.zeros_like(other.mass))])
    other_padded = _merge([other, _Grid(one.first, np.zeros_like(one.mass))])
    mass = _add_power_cells(one_padded.mass, other_padded.mass, rise.astype(np.int64), rise % 1)
    return _Grid(one_padded.first, mass)


@compiled
def _spread(low: Floats, high: Floats, mass: Floats) -> Floats:
    """Return the mass in each cell of a grid, for pieces whose ends are in steps from its start."""
    tie = TIE_DB / STEP_DB
    cells = np.zeros(int(high.max() + tie) + 2)
    for piece in range(len(mass)):
        start, end = low[piece], high[piece]
        first, last = int(start + tie), int(end - tie)
        if last <= first:
            cells[first] += mass[piece]
            continue
        start, end = max(start, first), min(end, last + 1)
        for cell in range(first, last + 1):
            cells[cell] += mass[piece] * (min(end, cell + 1) - max(start, cell)) / (end - start)
    return cells


@compiled
def _convolve_cells(one: Floats, other: Floats) -> Floats:
    # Two flat cells sum to a triangle, which lies half in each of two cells.
    halves = np.zeros(len(other) + 1)
    for j in range(len(other)):
        halves[j] += other[j] / 2
        halves[j + 1] += other[j] / 2
    total = np.zeros(len(one) + len(other))
    for i in range(len(one)):
        window, mass = total[i:], one[i]
        for j in range(len(halves)):
            window[j] += mass * halves[j]
    return total


@compiled
def _add_power_cells(one: Floats, other: Floats, whole: Ints, part: Floats) -> Floats:
    """Return the cells of the power sum of two grids that have the same start and length.

    Two cells `gap` steps apart sum to `whole[gap] + part[gap]` steps above the stronger one. At
    gaps beyond the end of those tables, the weaker cell adds nothing.
    """
    size, reach = len(one), len(whole)
    total = np.zeros(size + whole[0] + 1)
    pairs = np.empty(size)
    for gap in range(min(reach, size)):
        one_above, other_above = one[gap:], other[gap:]
        once = 0.5 if gap == 0 else 1.0
        for i in range(size - gap):
            pairs[i] = once * (one_above[i] * other[i] + other_above[i] * one[i])
        for offset, share in ((whole[gap], 1 - part[gap]), (whole[gap] + 1, part[gap])):
            window = total[gap + offset :]
            for i in range(size - gap):
                window[i] += share * pairs[i]
    one_far_below = other_far_below = 0.0
    for i in range(reach, size):
        one_far_below += one[i - reach]
        other_far_below += other[i - reach]
        total[i] += one[i] * other_far_below + other[i] * one_far_below
    return total
