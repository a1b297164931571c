"""Criteria, one to a file."""
