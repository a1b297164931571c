"""The headings of a table of links, and the keys of a study that they stand for."""

import re
from collections.abc import Collection, Iterable

from mcsim.base.errors import StudyError
from mcsim.base.messages import nearest, shown
from mcsim.files.headings import is_label, plain_words
from mcsim.study.key_columns import check_heading_unit, spelt, without_unit
from mcsim.study.overrides import is_key, key_path

NAME = "name"
TEMPLATES = ("victim", "fade", "uplink_fade", "criteria")
"""The study's tables that a row may change."""

PLAIN = {
    "latitude_deg": "victim.station.latitude_deg",
    "longitude_deg": "victim.station.longitude_deg",
    "gso_longitude_deg": "victim.satellite.longitude_deg",
    "frequency_ghz": "victim.frequency_ghz",
    "bandwidth_mhz": "victim.bandwidth_mhz",
    "bandwidth_khz": "victim.bandwidth_mhz",
    "noise_temperature_k": "victim.noise_temperature_k",
    "clear_sky_cn_db": "victim.clear_sky_cn_db",
    "eirp_dbw": "victim.budget.eirp_dbw",
    "receive_gain_dbi": "victim.budget.receive_gain_dbi",
    "internal_ci_db": "victim.internal_ci_db",
    "diameter_m": "victim.antenna.diameter_m",
    "rain_rate_mm_h": "fade.rain_rate_mm_h",
}
"""Each short heading that stands for one key, with that key."""

THRESHOLDS = ("cn_db", "ber", "degradation_db")
CODING = "adaptive_coding"
FILED_BASELINE, FILED_CN = FILED = ("filed_baseline_percent", "filed_cn_db")
"""Figures that the table's author worked out. They are kept for comparison, and change nothing."""
SHORT = (NAME, *PLAIN, *THRESHOLDS, CODING, *FILED)

# The columns of the reference links of FCC 26-26.
_FCC = {
    "carrier_num": NAME,
    "es_lat_deg": "latitude_deg",
    "es_lon_deg": "longitude_deg",
    "gso_lon_deg": "gso_longitude_deg",
    "freq_ghz": "frequency_ghz",
    "es_tsys_k": "noise_temperature_k",
    "satellite_eirp_dbw": "eirp_dbw",
    "ibw_khz": "bandwidth_khz",
    "es_rx_gain_dbi": "receive_gain_dbi",
    "es_rx_diameter_m": "diameter_m",
    "ci_internal_db": "internal_ci_db",
    "obj_cni_threshold_db": "cn_db",
    "acm": CODING,
    "rr_mmh": "rain_rate_mm_h",
    "calc_baseline_unavail_perc": FILED_BASELINE,
    "calc_cn_clearsky_db": FILED_CN,
}
# Those of its columns on which none of the FCC's criteria depends.
_FCC_UNUSED = {"obj_avail_perc", "calc_cni_clearsky_margin_db", "calc_rain_margin_db"}
_FREQUENCY = ("frequency", "freq", "rx_frequency", "rx_freq", "receive_frequency")
_DIAMETER = ("diameter", "dish", "dish_diameter", "dish_size", "antenna_diameter", "antenna_size")
_TEMPERATURE = ("tsys", "system_temperature", "system_noise_temperature")
_SLOT = ("gso_longitude", "satellite_longitude", "orbital_slot", "orbital_position")
# Headings in another unit than their key's, each with that key and what to divide by.
_SCALED = {
    **{f"{name}_mhz": ("frequency_ghz", 1000) for name in _FREQUENCY},
    **{f"{name}_cm": ("diameter_m", 100) for name in _DIAMETER},
}
# Only an angle may go without its unit, since a bare "Dish" could be in metres or in feet.
_OTHER_NAMES = {
    **dict.fromkeys(("link", "link_name"), NAME),
    **dict.fromkeys(("lat", "latitude", "lat_deg"), "latitude_deg"),
    **dict.fromkeys(("lon", "long", "longitude", "lon_deg"), "longitude_deg"),
    **dict.fromkeys(_SLOT, "gso_longitude_deg"),
    **{f"{name}_ghz": "frequency_ghz" for name in _FREQUENCY},
    **{f"{name}_m": "diameter_m" for name in _DIAMETER},
    **{f"{name}_k": "noise_temperature_k" for name in _TEMPERATURE},
    **{name: key for name, (key, _) in _SCALED.items()},
}
_KNOWN = {**{key: key for key in SHORT}, **_FCC, **_OTHER_NAMES}
# With one of these words a heading is no mere label, though it ends like one: "ACM mode".
_TELLING = re.compile(
    r"\b(lat|latitude|lon|longitude|diameter|freq|frequency|bandwidth|eirp|gain|temperature|tsys|"
    r"threshold|rain|acm|adaptive|coding)\b"
)


def key_of(heading: str) -> str | None:
    """Return the short or dotted key that a heading stands for, or None if it stands for none.

    Case and punctuation in a short heading do not matter, so "Frequency (GHz)" is `frequency_ghz`.
    Raises `StudyError` if the heading ends in a unit that its key is not in.
    """
    if short := _KNOWN.get(_joined(heading)):
        return short
    bare = without_unit(heading)
    if _joined(bare) in _SCALED:  # a second unit, as in "frequency_mhz (GHz)"
        return None
    if short := _KNOWN.get(_joined(bare)):
        check_heading_unit(short if short == "bandwidth_khz" else PLAIN.get(short, short), heading)
        return short
    if not is_key(bare) or {*",;\t|"} & {*bare} or len(path := key_path(bare)) < 2:
        return None
    if str(path[0]).lower() not in TEMPLATES:
        return None
    check_heading_unit(key := spelt(bare, None), heading)
    return key


def divisor_of(heading: str) -> int:
    """Return the number to divide a column's values by, to have them in their key's unit."""
    return _SCALED.get(_joined(heading), ("", 1))[1]


def is_harmless(heading: str) -> bool:
    """Whether a column that stands for no key is known to have no bearing on the margins."""
    if _joined(heading) in _FCC_UNUSED:
        return True
    return is_label(heading) and not (_is_dotted(heading) or _TELLING.search(plain_words(heading)))


def check_known(keys: Iterable[str]) -> None:
    """Raise `StudyError` at the first of a row's keys that is neither short nor in a template."""
    for key in keys:
        if key not in SHORT and not (is_key(key) and key_path(key)[0] in TEMPLATES):
            raise StudyError(f"unknown key; {advice(key)}", (key,))


def advice(heading: str, taken: Collection[str] = ()) -> str:
    """Return what to do about an unknown heading. The keys in `taken` have a column already."""
    if _is_dotted(heading):
        return "a link can change only [victim], [fade], [uplink_fade] and [criteria]"
    free = [name for name in SHORT if name not in taken]
    if "_" in heading:  # a heading in plain words is no slip for one of the FCC's
        free += [name for name, key in _FCC.items() if key not in taken]
    found = nearest(_joined(heading), free) if _joined(heading) else ""
    example = shown("victim.antenna.diameter_m")
    return found if found.startswith("did") else f"give it a key for a heading, such as {example}"


def _is_dotted(heading: str) -> bool:
    return is_key(heading) and " " not in heading and len(key_path(heading)) > 1


def _joined(heading: str) -> str:
    """Return a heading's words in lower case, joined as in a key, and each only once."""
    return "_".join(dict.fromkeys(plain_words(heading).split()))
