"""Read levels against an angle: antenna patterns, pfd masks and gains by elevation."""
