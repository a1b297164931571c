"""Sharing studies, which judge the interference into a victim link against that link's criteria."""
