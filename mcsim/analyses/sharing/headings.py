"""The column headings of a file of I/N against percentage of time, for masks and interferers."""

import re

from mcsim.files.curves import PERCENT_HEADINGS
from mcsim.files.headings import Headings

I_OVER_N_HEADINGS: Headings = {
    "i_over_n_db": ("I/N", "INR", re.compile(r"^(?!.*\bpercent\b).*\b(i[0o]? n[0o]?|inr)\b.*db")),
    "percent": PERCENT_HEADINGS,
}
