"""`kind = "spread-spectrum"`: narrow-band carriers into a spread-spectrum link, by ITU-R M.1315.

A CND is a ratio of the carrier to a density of noise or interference, in dB(Hz). Steps A to E are
those of the Recommendation's Annex 1, the detailed method. Annex 2 is the simplified method.
"""
