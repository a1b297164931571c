"""Times as NetCDF files count them, such as "years since 1900-01-01"."""

import math
import re

import numpy as np

_SECONDS = {
    "ns|nanosec(ond)?s?": 1e-9,
    "[uμ]s|microsec(ond)?s?": 1e-6,
    "ms|msecs?|millisec(ond)?s?": 1e-3,
    "s|sec(ond)?s?": 1.0,
    "min(ute)?s?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86_400.0,
    "weeks?": 604_800.0,
}
_SINCE = re.compile(r"(.+?) since (-?\d{1,6})(?:-(\d\d?))?(?:-(\d\d?))?(?:[ t](\d\d?):(\d\d?))?\b")
_MONTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_FIXED_CALENDARS = {
    **dict.fromkeys(("noleap", "365_day"), _MONTHS),
    **dict.fromkeys(("all_leap", "366_day"), (31, 29, *_MONTHS[2:])),
    "360_day": (30,) * 12,
}


def seconds_in(unit: str) -> float | None:
    """Return the length of a unit of time, or None if it is unknown or, like a month, varies."""
    return next((each for names, each in _SECONDS.items() if re.fullmatch(names, unit)), None)


def date_of(value: float, units: str, calendar: str) -> str | None:
    """Return a time as "2020", "2020-07", "2020-07-01" or "2020-07-01 12:00", as its unit allows.

    `units` and `calendar` are in lower case. Returns None if they are not those of a date.
    """
    if not (found := _SINCE.match(units)) or not abs(value) < 1e19:
        return None
    year, month, day = (int(each or 1) for each in found.group(2, 3, 4))
    if re.fullmatch("(common |calendar )?(years?|yrs?|a)", found[1]):
        return str(year + math.floor(value + (month - 1) / 12 + 1e-6))
    if re.fullmatch("(calendar )?months?", found[1]):
        years, months = divmod(month - 1 + math.floor(value + 1e-6), 12)
        return f"{year + years}-{months + 1:02}"
    if not (length_s := seconds_in(found[1])) or abs(value * length_s) > 1e13:
        return None
    start = 60 * int(found[5] or 0) + int(found[6] or 0)
    days, minutes = divmod(round(value * length_s / 60) + start, 1440)
    clock = f" {minutes // 60:02}:{minutes % 60:02}" if minutes else ""
    if lengths := _FIXED_CALENDARS.get(calendar):
        years, days = divmod(sum(lengths[: month - 1]) + day - 1 + days, sum(lengths))
        months = int(np.searchsorted(np.cumsum(lengths), days, "right"))
        return f"{year + years}-{months + 1:02}-{days - sum(lengths[:months]) + 1:02}{clock}"
    if calendar in ("standard", "gregorian") and (year, month, day) < (1582, 10, 15):
        march_year = year - (month < 3)  # the start is a Julian date
        days += march_year // 100 - march_year // 400 - 2
    first = np.datetime64(12 * (year - 1970) + month - 1, "M")
    return f"{first + np.timedelta64(day - 1 + days, 'D')}{clock}"
