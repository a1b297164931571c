"""Grids of people or devices, as they are published. `read.read_grid` reads them all."""
