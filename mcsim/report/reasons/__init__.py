"""Why each criterion has its verdict, as sentences, tables and a plot of the sky."""

from mcsim.report.reasons.event import event_blocks
from mcsim.report.reasons.shares import cause_blocks, reason, share_blocks
from mcsim.report.reasons.sky import sky_figure

__all__ = ["cause_blocks", "event_blocks", "reason", "share_blocks", "sky_figure"]
