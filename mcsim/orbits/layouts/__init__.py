"""Ways to lay out the earth stations of a network over a region."""
