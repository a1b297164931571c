"""Any scipy distribution as a law of levels in dB.

Old-style distributions are those of `rv_continuous` and `rv_discrete`, such as `stats.norm(0, 1)`.
New-style ones are random variables such as `stats.Normal()`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.hushed import hushed
from mcsim.probability.distribution import sums_from_top
from mcsim.probability.inverse import REACH_DB, Inverted, PointMasses
from mcsim.probability.law import Law


def law_of(distribution: Any) -> Law:
    """Return the law of a frozen scipy distribution whose values are levels in dB.

    It raises `StudyError` for any other object, and for a distribution that scipy cannot compute.
    """
    with np.errstate(all="ignore"), hushed("scipy", "numpy"):
        try:
            quartiles_db = map(_ByInverse(distribution).level, np.array([[0.5], [0.25]]))
            median_db, upper_db = (float(each.item()) for each in quartiles_db)
        except (AttributeError, TypeError, ValueError):
            raise StudyError(
                "must be a frozen scipy.stats distribution with one value for each parameter, "
                'or a table like { name = "norm", loc = -20, scale = 3 }'
            ) from None
        except (ArithmeticError, RuntimeError) as error:
            raise _failure(error) from None
        if not np.isfinite([median_db, upper_db]).all():
            raise StudyError("gives NaN; check that its parameters are in scipy's range")
        try:
            return _tabulated(distribution, median_db, upper_db - median_db)
        except StudyError:
            raise
        except (ArithmeticError, RuntimeError, ValueError) as error:
            raise _failure(error) from None


def parameter_names(family: Any) -> list[str]:
    """Return the names of an old-style family's parameters, in the order that it takes them."""
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *(["scale"] if hasattr(family, "pdf") else [])]


def parameters(distribution: Any) -> dict[str, Any]:
    """Return a frozen old-style distribution's parameters by name, or {} for any other object."""
    if not hasattr(distribution, "dist"):
        return {}
    names = parameter_names(distribution.dist)
    return dict(zip(names, distribution.args, strict=False)) | dict(distribution.kwds)


class _ByInverse(Law):
    """A law that calls a scipy distribution's own inverse survival function."""

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution

    def level(self, fraction: Floats) -> Floats:
        own = self._distribution
        return np.asarray((own.isf if hasattr(own, "isf") else own.iccdf)(fraction), dtype=float)


def _failure(error: Exception) -> StudyError:
    reason = " ".join(str(error).split())[:100]
    return StudyError(f"cannot be computed by scipy ({reason}); give it as a table")


def _tabulated(distribution: Any, median_db: float, spread_db: float) -> Law:
    """Return a distribution's law, from the most reliable of the functions that it defines.

    `spread_db` is the distance from the median to the upper quartile, which scales the search.
    """
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    ancestors = [each.__name__ for each in type(family).__mro__]
    # scipy does not export the base class of its new-style discrete distributions.
    if isinstance(family, stats.rv_discrete) or "DiscreteDistribution" in ancestors:
        return _point_masses(family, parameters(distribution))
    has_survival = hasattr(distribution, "sf") or hasattr(distribution, "ccdf")
    # A histogram's inverse is exact, and a user's family may define little but its inverse.
    has_only_inverse = _defines(family, "_ppf", "_isf") and not _defines(family, "_cdf", "_sf")
    if not has_survival or has_only_inverse or isinstance(family, stats.rv_histogram):
        return _ByInverse(distribution)
    # Without a formula scipy integrates from the lowest level, which loses the upper tail.
    has_only_density = isinstance(family, stats.rv_continuous) and not _defines(
        family, "_cdf", "_sf"
    )
    if has_only_density and (integrated := _integrated(distribution, median_db, spread_db)):
        return integrated
    try:
        return Inverted(_survival(distribution), median_db, spread_db)
    except StudyError:
        if integrated := _integrated(distribution, median_db, spread_db):
            return integrated
        raise


def _integrated(distribution: Any, median_db: float, spread_db: float) -> Law | None:
    """Return a law by integrating the density from the top down, or None if its area is not 1."""
    ends_db = np.clip(distribution.support(), -REACH_DB, REACH_DB)
    first, last = np.arcsinh((ends_db - median_db) / spread_db)
    steps = np.linspace(first, last, 2**12)
    edges_db = median_db + spread_db * np.sinh(steps)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    halves_db = np.diff(edges_db)[:, None] / 2
    densities = distribution.pdf(edges_db[:-1, None] + halves_db * (1 + nodes))
    above = sums_from_top((densities * halves_db) @ weights)
    if not abs(above[0] - 1) < 1e-7:
        return None
    logs = np.log(np.maximum(above / above[0], 1e-300))
    return Inverted(lambda db: np.exp(np.interp(db, edges_db, logs)), median_db, spread_db)


def _survival(distribution: Any) -> Callable[[Floats], Floats]:
    """Return a distribution's survival function, with NaN where scipy has lost the tail.

    The tail counts as lost where it has no upper end, and scipy gives 0 although the density is
    still above 0.
    """
    own = distribution.sf if hasattr(distribution, "sf") else distribution.ccdf
    is_endless = hasattr(distribution, "support") and distribution.support()[1] == np.inf

    def survival(levels_db: Floats) -> Floats:
        fractions = np.array(own(levels_db), dtype=float)
        if is_endless and len(ended := np.flatnonzero(fractions <= 0)):
            densities = distribution.pdf(levels_db[ended])
            fractions[ended[(densities > 0) & (densities < 1)]] = np.nan
        return fractions

    return survival


def _defines(family: Any, *methods: str) -> bool:
    """Return whether an old-style continuous family has its own formula for any of `methods`."""
    from scipy.stats import rv_continuous

    return isinstance(family, rv_continuous) and any(
        getattr(type(family), name) is not getattr(rv_continuous, name) for name in methods
    )


def _point_masses(family: Any, given: dict[str, Any]) -> Law:
    """Return the law of a discrete family with the parameters `given`.

    `loc` is added last, because scipy loses a mass whose shifted level is rounded.
    """
    shift_db = float(given.pop("loc", 0))
    if hasattr(family, "xk"):
        return PointMasses(family.xk + shift_db, np.asarray(family.pk, dtype=float))
    counts = np.arange(np.floor(-REACH_DB - shift_db), np.ceil(REACH_DB - shift_db) + 1)
    masses = np.array(family.pmf(counts, **given), dtype=float)
    # The time beyond either end is put at that end, unless it is small enough to be rounding error.
    below = float(family.cdf(counts[0] - 1, **given))
    above = 1 - below - masses.sum()
    masses[[0, -1]] += [each if each > 1e-12 else 0.0 for each in (below, above)]
    if not abs(masses.sum() - 1) < 1e-6:
        raise StudyError("has probabilities that do not add up to 1; check its parameters")
    return PointMasses(counts + shift_db, masses)
