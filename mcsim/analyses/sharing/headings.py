"""The column headings of a file of I/N against percentage of time, for masks and interferers."""

from mcsim.files.headings import Headings

I_OVER_N_HEADINGS: Headings = {"i_over_n_db": ("I/N", "INR"), "percent": ("p percent",)}
