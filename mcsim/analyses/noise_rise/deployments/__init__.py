"""Deployments, which say how many devices there are and where. Each file holds one model."""
