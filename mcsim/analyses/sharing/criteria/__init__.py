"""The types of criterion that a sharing study can have, and the code that they share."""
