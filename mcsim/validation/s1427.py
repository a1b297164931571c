"""Tables 1 to 4 of Recommendation ITU-R S.1427-1, from the shipped studies."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from mcsim.analyses.radiometer.payload import Payload
from mcsim.analyses.radiometer.payload_study import RadiometerStudy, simulated_payload
from mcsim.analyses.radiometer.theory import Theory
from mcsim.base.arrays import Floats
from mcsim.base.shipped import shipped_study
from mcsim.itu.s1427 import radiometer as equations
from mcsim.study.load import load_study
from mcsim.validation.check import Check, Difference

_ROUNDED_X = "Rounding: the text works on from 0.00226 for the error of X, which is 0.0022554."
_TABLE_3 = "2.75 3.75 4.78 5.80 6.83"
_DIVISOR = "Rounding: the text divides by 14, where the root of 200 frames is 14.14."
_DEPENDENT = (
    "Error in the text: it takes S and C = Y - S as independent. The error of S/C is 0.008458, "
    "not 0.00737, and simulated frames bear that out; they also hold the second order."
)


def checks() -> Iterator[Check]:
    """Yield checks of the switch radiometer of Annex 2 and the coupler radiometer of Annex 3."""
    yield from _switch(_payload("switch"))
    yield from _coupler(_payload("coupler"))
    yield from _by_channel(
        "Table 3",
        "error, simulated (%)",
        _TABLE_3,
        _simulated_percent(_payload("coupler")),
        "3.2 4.3 5.5 6.8 8.0",
        _DEPENDENT,
    )


def _simulated_percent(payload: Payload) -> Floats:
    """Return the r.m.s. error of one frame's I/N in channels 4 to 8, in percent, by simulation."""
    counts, _ = payload.frames(np.random.default_rng(1), np.zeros((400_000, 8)))
    errors = equations.i_over_n(counts[:, 0], counts[:, 1], payload.design)
    return np.asarray(100 * np.sqrt(np.mean(errors**2, axis=0)))


def _payload(design: str) -> Payload:
    """Return the radiometer of the shipped study `s1427-<design>`."""
    return simulated_payload(cast(RadiometerStudy, load_study(shipped_study(f"s1427-{design}"))))


def _error_percent(payload: Payload, frames: int) -> Floats:
    """Return the first-order r.m.s. error of I/N in channels 4 to 8 over `frames`, in percent."""
    return 100 * Theory(payload, np.zeros(8), frames).first_order_error


def _by_channel(
    table: str, quantity: str, printed: str, computed: Floats, corrected: str = "", why: str = ""
) -> Iterator[Check]:
    """Yield a check for each of channels 4 to 8.

    `printed` and `corrected` each hold five values with spaces between. Where they differ, the
    difference is a known one, for the reason `why`.
    """
    others = (corrected or printed).split()
    for channel, text, other, value in zip(
        equations.MEASURED, printed.split(), others, computed, strict=True
    ):
        known = None if other == text else Difference(other, why)
        yield Check(f"{table}, channel {channel}", quantity, text, float(value), known)


def _switch(payload: Payload) -> Iterator[Check]:
    """Yield checks of the figures in Annex 2, with its Tables 1 and 2."""
    theory, error = Theory(payload, np.zeros(8), 1), _error_percent(payload, 1)
    half_frame = math.sqrt(payload.variance(payload.noise_k)[0])
    yield Check("Annex 2", "root of B xi", "642", 1 / float(equations.thermal_error(16.5e6, 0.025)))
    yield Check("Annex 2", "2^(eta - 0.5)", "2896", 1 / equations.printed_quantiser_error(12))
    yield Check("Annex 2", "relative error of S", "0.00159", half_frame)
    yield Check("Annex 2", "error of S (K)", "0.87", payload.noise_k[0] * half_frame)
    yield Check("Annex 2", "relative error of X", "0.00226", theory.ratio_error[0])
    yield from _by_channel(
        "Table 1", "weight", "14 26 42 62 86", (error / 100 / theory.ratio_error[0]) ** 2
    )
    printed, corrected = (
        "0.0000715 0.000133 0.000215 0.000317 0.000439",
        "0.0000712 0.000132 0.000214 0.000315 0.000437",
    )
    yield from _by_channel(
        "Table 1", "variance", printed, (error / 100) ** 2, corrected, _ROUNDED_X
    )
    printed, corrected = "0.8456 1.1523 1.46647 1.7795 2.0958", "0.844 1.150 1.462 1.776 2.091"
    yield from _by_channel("Table 1", "error (%)", printed, error, corrected, _ROUNDED_X)
    printed, corrected = "0.060 0.082 0.1047 0.1271 0.1497", "0.060 0.0813 0.1033 0.1256 0.1479"
    yield from _by_channel(
        "Table 2", "error over 10 s (%)", printed, _error_percent(payload, 200), corrected, _DIVISOR
    )


def _coupler(payload: Payload) -> Iterator[Check]:
    """Yield checks of the figures in Annex 3, with its Tables 3 and 4."""
    error, (_, with_reference_k) = _error_percent(payload, 1), payload.temperatures(np.zeros(8))
    yield Check(
        "Annex 3",
        "error of Y (K)",
        "1.19",
        (with_reference_k * np.sqrt(payload.variance(with_reference_k)))[0],
    )
    ratio_error = Theory(payload, np.zeros(8), 1).ratio_error[0]
    yield Check(
        "Annex 3", "relative error of Z", "0.00737", ratio_error, Difference("0.00846", _DEPENDENT)
    )
    for table, quantity, printed, corrected, computed in (
        (
            "Table 3",
            "variance",
            "0.00076 0.00141 0.00228 0.00337 0.00467",
            "0.00100 0.00186 0.00300 0.00443 0.00615",
            (error / 100) ** 2,
        ),
        ("Table 3", "error (%)", _TABLE_3, "3.16 4.31 5.48 6.66 7.84", error),
        (
            "Table 4",
            "error over 10 s (%)",
            "0.197 0.268 0.341 0.414 0.488",
            "0.224 0.305 0.388 0.471 0.555",
            _error_percent(payload, 200),
        ),
        (
            "Table 4",
            "error over 30 s (%)",
            "0.110 0.150 0.191 0.232 0.273",
            "0.129 0.176 0.224 0.272 0.320",
            _error_percent(payload, 600),
        ),
    ):
        yield from _by_channel(table, quantity, printed, computed, corrected, _DEPENDENT)
