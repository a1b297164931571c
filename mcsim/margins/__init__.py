"""Both methods of finding a margin, for any kind of study."""
