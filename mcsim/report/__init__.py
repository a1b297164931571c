"""Summaries and plots, from a result alone."""
