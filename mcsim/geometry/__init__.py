"""Interference geometry: from satellites, stations and antennas to the I/N at a receiver."""
