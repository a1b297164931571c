"""Antenna patterns, one to a file."""
