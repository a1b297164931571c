"""The Recommendations' printed examples, computed again."""
