"""`kind = "noise-rise"`: radio LANs all over the Earth into a satellite, by ITU-R S.1427-1."""
