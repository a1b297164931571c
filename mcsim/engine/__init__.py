"""Seeds, chunks of samples, workers and checkpoints. Nothing here is about radio."""
