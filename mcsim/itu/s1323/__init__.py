"""Recommendation ITU-R S.1323 (1997): permissible interference in the fixed-satellite service."""
