"""The ITU-R Recommendations' equations as functions over arrays, in a module or folder for each."""
