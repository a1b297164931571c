"""`kind = "metsat"`: interference criteria derived from a link budget, by ITU-R SA.1160-2."""
