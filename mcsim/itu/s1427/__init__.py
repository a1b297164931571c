"""Recommendation ITU-R S.1427-1: RLANs into a non-GSO feeder link at 5,150 to 5,250 MHz."""
