"""Recommendation ITU-R BO.1293-2: protection masks and margins for digital broadcasting."""

from mcsim.itu.bo1293.margins import aggregate_db, overlap_advantage_db, protection_ratios_db
from mcsim.itu.bo1293.mask import mask_db

__all__ = ["aggregate_db", "mask_db", "overlap_advantage_db", "protection_ratios_db"]
