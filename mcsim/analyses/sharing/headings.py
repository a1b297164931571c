"""The columns of a file of I/N against time, for masks and interferers alike."""

from mcsim.files.headings import Headings

I_OVER_N_HEADINGS: Headings = {"i_over_n_db": ("I/N", "INR"), "percent": ("p percent",)}
