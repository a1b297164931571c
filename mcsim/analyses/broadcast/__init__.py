"""`kind = "broadcast"`: a carrier's equivalent protection margins in a plan, by ITU-R BO.1293-2.

EPM is the equivalent protection margin of one link, and OEPM is the overall one of both links.
"""
