"""Load, run and store studies."""
