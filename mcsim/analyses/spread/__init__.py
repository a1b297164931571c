"""Narrow-band interference into a spread-spectrum link, by ITU-R M.1315."""
