"""Where satellites are, seen from a station."""
