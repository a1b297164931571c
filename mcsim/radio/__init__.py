"""Antennas, fades and link budgets."""
