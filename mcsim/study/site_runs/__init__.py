"""Run the studies of `sites`: judge many places, and make the result of a map or a search."""
