"""A distribution of levels in dB, made of point masses and flat cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

# Levels this close count as equal, so that rounding cannot move a point mass across a limit.
TIE_DB = 1e-9
# Likewise for probabilities: a tail may be this many times its limit and still meet it.
TIE_RATIO = 1 + 1e-9
_NARROWEST_CELL_DB = 1e-11


def sums_from_top(mass: Floats) -> Floats:
    """Return `mass[k:].sum()` for k from 0 to `len(mass)`, so that the last entry is 0.

    Adding from the top keeps a deep tail's precision, which one minus a cumulative sum would lose.
    """
    return np.append(np.cumsum(mass[::-1])[::-1], 0.0)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distribution of a level X in dB, in the form that the analytic method convolves.

    An atom is a point mass: `atom_mass[k]` at `atoms[k]`, where -inf stands for no power. A cell
    has `cell_mass[k]` spread evenly from `low[k]` to `high[k]`. Masses are fractions of the time.
    Atoms and cells are sorted. Cells do not overlap each other, but an atom may lie inside one.
    """

    atoms: Floats
    atom_mass: Floats
    low: Floats
    high: Floats
    cell_mass: Floats

    @classmethod
    def from_pieces(cls, low: ArrayLike, high: ArrayLike, mass: ArrayLike) -> "Distribution":
        """Build a distribution from pieces in any order, each a `mass` from `low` to `high` dB.

        A piece that has no width, or that starts at -inf, becomes an atom at its upper end. Pieces
        with no mass are dropped.
        """
        starts, ends, masses = (np.asarray(column, dtype=float) for column in (low, high, mass))
        is_atom = (ends <= starts + _NARROWEST_CELL_DB) | np.isneginf(starts)
        in_atoms, in_cells = is_atom & (masses > 0), np.flatnonzero(~is_atom & (masses > 0))
        atoms, which = np.unique(ends[in_atoms].round(12), return_inverse=True)
        atom_mass = np.bincount(which, masses[in_atoms], len(atoms)).astype(float)
        order = in_cells[np.argsort(starts[in_cells])]
        return cls(atoms, atom_mass, starts[order], ends[order], masses[order])

    @classmethod
    def point(cls, level_db: float) -> "Distribution":
        """Return the distribution of a level that never changes."""
        return cls.from_pieces([level_db], [level_db], [1.0])

    @property
    def mass(self) -> float:
        """The total probability, which is below 1 for a part of a distribution."""
        return float(self._atom_tails[0] + self._cell_tails[0])

    def exceedance(self, level_db: ArrayLike) -> Floats:
        """Return the complementary distribution, P(X > level), at each level."""
        above = np.searchsorted(self.atoms, np.add(level_db, TIE_DB), side="right")
        return np.asarray(self._atom_tails[above] + self.cells_above(level_db))

    def at_least(self, level_db: ArrayLike) -> Floats:
        """Return P(X >= level) at each level."""
        above = np.searchsorted(self.atoms, np.subtract(level_db, TIE_DB), side="left")
        return np.asarray(self._atom_tails[above] + self.cells_above(level_db))

    def exactly(self, level_db: float) -> float:
        """Return P(X = level), which is 0 unless an atom lies there."""
        return float(self.atom_mass[np.abs(self.atoms - level_db) <= TIE_DB].sum())

    @property
    def presence(self) -> float:
        """The fraction of the time with any power at all, P(X > -inf)."""
        return float(self.exceedance(-np.inf))

    def cells_above(self, level_db: ArrayLike) -> Floats:
        """Return the mass of the cells above each level, leaving out the atoms."""
        if not len(self.low):
            return np.zeros(np.shape(level_db))
        return np.asarray(np.interp(np.asarray(level_db, dtype=float), *self._cell_curve))

    def level(self, fraction: float) -> float:
        """Return the lowest level in dB that is exceeded for at most `fraction` of the time.

        It is -inf if power is present for no more than that fraction.
        """
        knots, from_atoms, above = self._knots
        first = int(np.argmax(above <= fraction * TIE_RATIO))
        if first == 0:
            return float(knots[0])
        start, end = knots[first - 1 : first + 1]
        just_below_end = from_atoms[first - 1] + self.cells_above(end)
        if just_below_end >= fraction:
            return float(end)
        share = (above[first - 1] - fraction) / (above[first - 1] - just_below_end)
        return float(start + share * (end - start))

    def mapped(self, rising: Callable[[Floats], Floats]) -> "Distribution":
        """Return the distribution of `rising(X)`, for a function that never falls.

        Only the ends of each cell are mapped, so cells must be narrow where the function bends.
        """
        low, high, mass = self.pieces()
        return Distribution.from_pieces(rising(low), rising(high), mass)

    def shifted(self, offset_db: float) -> "Distribution":
        """Return the distribution of X + `offset_db`."""
        return self.mapped(lambda level_db: level_db + offset_db) if offset_db else self

    def below(self, level_db: float) -> "Distribution":
        """Return the part of the distribution where X < level, without scaling it to unit mass."""
        keep = self.atoms < level_db - TIE_DB
        high = np.minimum(self.high, level_db)
        mass = self.cell_mass * (high - self.low) / (self.high - self.low)
        has = mass > 0
        return Distribution(
            self.atoms[keep], self.atom_mass[keep], self.low[has], high[has], mass[has]
        )

    def pieces(self) -> tuple[Floats, Floats, Floats]:
        """Return the low end, high end and mass of each atom and then each cell."""
        return (
            np.concatenate([self.atoms, self.low]),
            np.concatenate([self.atoms, self.high]),
            np.concatenate([self.atom_mass, self.cell_mass]),
        )

    @cached_property
    def corners(self) -> tuple[Floats, Floats]:
        """The levels at which the exceedance bends or jumps, and P(X >= level) at each."""
        levels_db = self._knots[0]
        return levels_db, self.at_least(levels_db)

    @cached_property
    def _knots(self) -> tuple[Floats, Floats, Floats]:
        """The levels at which the exceedance bends or jumps, and two masses above each level.

        The first mass is that of the atoms alone, and the second is the total.
        """
        knots = np.unique(np.concatenate([self.atoms, self.low, self.high]))
        from_atoms = self._atom_tails[np.searchsorted(self.atoms, knots, side="right")]
        return knots, from_atoms, from_atoms + self.cells_above(knots)

    @cached_property
    def _atom_tails(self) -> Floats:
        return sums_from_top(self.atom_mass)

    @cached_property
    def _cell_tails(self) -> Floats:
        return sums_from_top(self.cell_mass)

    @cached_property
    def _cell_curve(self) -> tuple[Floats, Floats]:
        """The ends of all the cells, and the cells' mass above each end, for interpolation."""
        knots = np.maximum.accumulate(np.column_stack([self.low, self.high]).ravel())
        return knots, np.repeat(self._cell_tails, 2)[1:-1]
