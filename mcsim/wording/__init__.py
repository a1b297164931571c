"""A study in words and units, made from its stored keys alone."""
