"""Satellites, stations and beams together: the power that reaches a receiver."""
