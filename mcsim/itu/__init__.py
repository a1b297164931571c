"""One module or folder for each Recommendation: pure functions over arrays."""
