"""Find the least changes to the interferers that make every criterion pass."""
