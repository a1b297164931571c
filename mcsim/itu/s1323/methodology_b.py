"""Methodology B: one threshold, no fade, and the time shared equally among the networks."""

from mcsim.itu.s1323.shares import INTERFERENCE_TIME_SHARE


def single_entry_percent(objective_percent: float, networks: int) -> float:
    """The most time that one network may reach the threshold: equations 65 and 66.

    The print has their inequalities the wrong way round.
    """
    return INTERFERENCE_TIME_SHARE * objective_percent / networks
