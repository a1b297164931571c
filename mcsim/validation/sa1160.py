"""Tables 1 to 4 of Recommendation ITU-R SA.1160-2. Table 1 repeats the others' levels."""

from collections.abc import Iterator

import xarray as xr

from mcsim.validation.check import Check, each_of
from mcsim.validation.shipped import result_of

_NOISE = "Not explained: the print is 0.1 dB above what its own noise, bandwidth and margin give."
_SWAPPED = (
    "Error in the text: it takes the short-term margin for the long term, and the long-term one "
    "for the short. Swapped so, they give the print."
)
_ROUNDED = "Rounding: the text works on from a margin of 1.4 dB, which is 1.43."
_MISPRINT = "Misprint: the text's own margin of 1.4 dB gives -131.4. Table 1 repeats the -133.4."


def checks() -> Iterator[Check]:
    """Yield checks of the link budgets and the interference criteria in Tables 2 to 4."""
    readout = result_of("sa1160-2a")
    yield from _budget("Table 2a", readout, "79.0", "0.9")
    yield from _hop("Table 2a", readout, "downlink", "79.0", "-207.9")
    yield from _levels(
        "Table 2a", readout, "downlink", "-153.8 > -153.91", "-148.6 > -148.72", _NOISE
    )

    wide = result_of("sa1160-2b")
    yield from _budget("Table 2b", wide, "97.8", "14.0")
    yield from _budget("Table 2b, short term", wide.roll(term=1), "90.7", "6.9")
    yield from _hop("Table 2b", wide, "downlink", "97.8", "-200.1")
    yield from _levels(
        "Table 2b", wide, "downlink", "-131.7 > -127.25", "-116.3 > -124.19", _SWAPPED
    )
    swapped = result_of("sa1160-2b", {"long_term_share": 1, "short_term_share": 1 / 3}).roll(term=1)
    yield from _levels("Table 2b, margins swapped", swapped, "downlink", "-131.7", "-116.3")

    fine = result_of("sa1160-3")
    yield from _budget("Table 3", fine, "77.3", "1.4")
    yield from _hop("Table 3", fine, "uplink", "91.5", "-201.6")
    yield from _hop("Table 3", fine, "downlink", "77.5", "-204.3")
    yield from _levels("Table 3", fine, "uplink", "-136.7 > -136.55", "", _ROUNDED)
    yield from _levels("Table 3", fine, "uplink", "", "-133.4 > -131.29", _MISPRINT)
    yield from _levels(
        "Table 3", fine, "downlink", "-153.4 > -153.25", "-148.1 > -147.99", _ROUNDED
    )

    wefax = result_of("sa1160-4")
    yield from _budget("Table 4", wefax, "63.0", "6.0")
    yield from _hop("Table 4", wefax, "uplink", "86.1", "-201.6")
    yield from _hop("Table 4", wefax, "downlink", "63.0", "-198.2")
    yield from _levels("Table 4", wefax, "uplink", "-147.8", "-140.7")
    yield from _levels("Table 4", wefax, "downlink", "-167.5", "-160.4")


def _budget(table: str, result: xr.Dataset, cn0: str, margin: str) -> Iterator[Check]:
    """Yield checks of the overall C/N0 and the margin, for the first term in the result."""
    first = result.isel(term=0)
    return each_of(
        table,
        [("C/N0 (dB(Hz))", cn0, first.cn0_dbhz), ("margin (dB)", margin, first.link_margin_db)],
    )


def _hop(table: str, result: xr.Dataset, way: str, cn0: str, noise: str) -> Iterator[Check]:
    """Yield checks of one link's noise density, and of its C/N0 if the result has two links."""
    hop = result.sel(link=way).isel(term=0)
    rows = [(f"{way} C/N0", cn0, hop.hop_cn0_dbhz)] * (result.sizes["link"] > 1)
    return each_of(table, [*rows, (f"{way} noise (dB(W/Hz))", noise, hop.noise_dbw_hz)])


def _levels(
    table: str, result: xr.Dataset, way: str, long: str, short: str, why: str = ""
) -> Iterator[Check]:
    """Yield checks of one link's long-term and short-term criteria, skipping any given as ""."""
    rows = zip(("long", "short"), (long, short), result.level_dbw.sel(link=way), strict=True)
    named = [(f"{way}, {term} term (dBW)", text, level) for term, text, level in rows if text]
    return each_of(table, named, why)
