"""`kind = "noise-rise"`: devices all over the Earth into a satellite, by ITU-R S.1427."""
