"""Methodology B of S.1323 (1997): one threshold, no fade, and equal time for each network."""

from mcsim.itu.s1323.shares import INTERFERENCE_TIME_SHARE


def single_entry_percent(objective_percent: float, networks: int) -> float:
    """Return the percentage of time for which one network's interference may reach the threshold.

    It is an equal share, among `networks`, of a tenth of the objective's percentage. These are
    equations 65 and 66 of S.1323 (1997), whose inequalities are printed the wrong way round.
    """
    return INTERFERENCE_TIME_SHARE * objective_percent / networks
