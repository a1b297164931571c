"""The examples of Recommendation ITU-R M.1315."""

from collections.abc import Iterator

from mcsim.base.decibels import from_db, to_db
from mcsim.itu.m1315 import shape_factor
from mcsim.orbits.earth import slant_range_km
from mcsim.radio.link import free_space_db
from mcsim.validation.check import Check, each_of
from mcsim.validation.shipped import result_of

# The printed inverse shape factors in dB, at offsets of 0 to 450 kHz in steps of 50.
_SHAPES = "55.79 56.00 56.66 57.78 59.43 61.71 64.80 69.10 75.72 92.54"
_ROUNDED = "Rounding: the text's own three terms add up to 44.04, and it works on from 44.0."
_INPUT = "Not explained: an input of the text, near to but not at the free-space loss."
# Each path's altitude in km and frequency in MHz, and its printed loss in dB at each elevation.
_PATHS = [
    (1000, 148.4245, {10: "144.7", 25: "141.1 > 141.40"}),
    (1000, 137.5, {5: "145.3", 25: "140.7", 32: "139.5"}),
    (775, 137.5, {5: "143.9", 19: "140.4 > 140.18", 42: "136"}),
]
# As printed for each interferer: its own CND, the total CND with it, and the degradation.
_SINGLES = {
    "main-0": "46.4 42.0 2.0",
    "main-250": "52.3 43.4 0.6",
    "side-0": "48.5 42.7 1.3",
    "side-250": "54.4 43.7 0.3",
    "main-100": "47.3",
    "side-100": "49.4",
}
_KEYS = {"cnd_dbhz": "CND", "total_dbhz": "total CND", "loss_db": "degradation"}


def checks() -> Iterator[Check]:
    """Yield checks of Table 1's path losses, the shape factors, steps B to E, and Annex 2."""
    losses = [
        (
            f"loss, {km} km, {mhz:.0f} MHz, {degrees} degrees",
            text,
            free_space_db(slant_range_km(km, degrees), mhz / 1000).item(),
        )
        for km, mhz, printed in _PATHS
        for degrees, text in printed.items()
    ]
    yield from each_of("Table 1", losses, _INPUT)
    result = result_of("m1315", {"motion": None, "run": None})
    for key, printed, inverse in (
        ("uplink", "57.4", "0.00000182"),
        ("downlink", "50.1", "0.00000977"),
        ("self", "45.6", "0.0000278"),
    ):
        cnd = result[f"{key}_cnd_dbhz"].item()
        yield from each_of(
            "Step B", [(f"{key} CND", printed, cnd), ("its inverse", inverse, from_db(-cnd))]
        )
    yield from each_of("Step B", [("total CND", "44.1 > 44.04", result.cnd_dbhz)], _ROUNDED)
    shapes = [
        (f"{50 * row} kHz (dB)", text, -to_db(shape_factor(50 * row, 614.4)))
        for row, text in enumerate(_SHAPES.split())
    ]
    yield from each_of("Shape factor", shapes)

    def of(step: str, by: str, name: str, method: str, texts: str) -> Iterator[Check]:
        """Yield checks of the interferer or case `name`. `texts` follows `_KEYS`; "-" skips one."""
        pairs = zip(_KEYS.items(), texts.split(), strict=False)
        own = result.sel({by: name})
        rows = [(label, text, own[f"{by}_{method}_{key}"]) for (key, label), text in pairs]
        return each_of(f"{step}, {name}", [row for row in rows if row[1] != "-"])

    for name, texts in _SINGLES.items():
        yield from of("Steps C and D", "interferer", name, "detailed", texts)
    yield from of("Step E", "case", "four", "detailed", "- 41.1 2.9")
    yield from of("Step E", "case", "four-aside", "detailed", "- 41.5 2.5")
    yield from of("Annex 2", "interferer", "main-0", "simplified", "50.2 43.1")
    yield from of("Annex 2", "interferer", "side-0", "simplified", "52.3 43.4")
