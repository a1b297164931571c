"""A sharing study with a table of victims: its keys, and the reader of that table."""
