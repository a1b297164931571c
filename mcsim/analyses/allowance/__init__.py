"""Allowance studies, which derive a mask of the interference that a link can tolerate.

The methodologies are those of ITU-R S.1323 (1997), Annex 1. I is a network's short-term
interference, and I' is I plus its long-term share of the noise.
"""
