"""Interferers, one to a file."""
