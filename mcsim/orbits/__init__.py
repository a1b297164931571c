"""Satellite orbits: where satellites are, which a station sees, and which of those it uses."""
