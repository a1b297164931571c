"""The types of interferer that a sharing study can have, one to a file."""
