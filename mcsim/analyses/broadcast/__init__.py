"""Equivalent protection margins of a plan of carriers, by ITU-R BO.1293."""
