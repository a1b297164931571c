"""Sharing studies whose victim has no one site: maps of margins, and the search for the worst."""
