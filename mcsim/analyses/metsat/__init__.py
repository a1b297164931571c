"""Interference criteria from a link budget, by ITU-R SA.1160."""
