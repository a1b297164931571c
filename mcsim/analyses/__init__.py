"""The kinds of study, one to a folder, each with its keys and the code that makes its result."""
