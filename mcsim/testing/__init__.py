"""Checks for your own models, and Hypothesis strategies. They need the `testing` extra."""

from mcsim.testing.checks import check_antenna, check_fade, check_interferer
from mcsim.testing.orderings import check_orderings
from mcsim.testing.strategies import distributions, fades, interferers, shells, studies

__all__ = [
    "check_antenna",
    "check_fade",
    "check_interferer",
    "check_orderings",
    "distributions",
    "fades",
    "interferers",
    "shells",
    "studies",
]
