"""Seeds, chunks and workers. Knows no radio."""
