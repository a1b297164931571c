"""Fade models, one to a file."""
