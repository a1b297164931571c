"""The worked examples of Recommendation ITU-R S.1323 (1997), from the shipped studies."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from mcsim.analyses.allowance.mask import Derived, Promise
from mcsim.analyses.allowance.study import AllowanceStudy, derive_masks
from mcsim.base.decibels import to_db
from mcsim.base.shipped import shipped_study
from mcsim.itu.s1323.outage import AddedOutage
from mcsim.study.load import load_study
from mcsim.validation.check import Check, Difference

_Values = dict[str, tuple[str, Any]]
"""For each quantity, its printed values as one string with spaces, and its computed values."""

_OVER_THE_LIMIT = "Misprint: the printed value gives P(z >= 1.5 dB) = 1.00064 %, over the limit."
_NOT_C = "Misprint: this is c itself, which the same column prints as 0.000484."
_COLUMN_5 = "Misprint: the column contradicts itself; its b = 0.001 makes P(y >= 1.5 dB) 0.1 %."
_SUBTRACTION = "Misprint: 10.7 - 6.4 is 4.3 dB, not 3.1."
_ROUNDING = "Rounding: the text and this check round at different steps."
_LOST_FIGURE = (
    "Not explained: the print is up to 0.007 higher. The fade is restored from the text's slopes, "
    "and may differ a little from its Figure 6."
)
_DIFFERENCES = {
    ("A 1, N = 2", "alpha_2", "0.00142239"): Difference("0.00141915", _OVER_THE_LIMIT),
    ("A 2, column 2", "P(y >= 2.5 dB) (%)", "0.0483"): Difference("0.0484", _NOT_C),
    ("A 2, column 5", "P(z >= 1.5 dB) (%)", "1.00"): Difference("0.701", _COLUMN_5),
    ("A 2, column 5", "P(y >= 1.5 dB) (%)", "0.40"): Difference("0.100", _COLUMN_5),
    ("A 3, column 3", "P(z >= 10.9 dB) (%)", "0.11"): Difference("0.104", _LOST_FIGURE),
    ("A 3, column 3", "P(y >= 9.8 dB) (%)", "0.10"): Difference("0.0944", _ROUNDING),
    ("A 3, column 4", "P(z >= 10.9 dB) (%)", "0.12"): Difference("0.114", _LOST_FIGURE),
    ("A 3, column 4", "P(z >= 9.8 dB) (%)", "0.26"): Difference("0.253", _LOST_FIGURE),
    ("A 3, column 5", "P(z >= 10.9 dB) (%)", "0.125"): Difference("0.1225", _LOST_FIGURE),
    ("A 4, Ka-1", "mask: I'/N", "38.86"): Difference("38.87", _ROUNDING),
    ("A 4, Ka-1", "mask: I'/N", "49.16"): Difference("49.18", _ROUNDING),
    ("A 4, Ka-2", "mask: I'/N", "11.66"): Difference("11.65", _ROUNDING),
    ("A 4, Ka-2", "mask: I'/N", "14.86"): Difference("14.91", _ROUNDING),
    ("A 4, Ka-2", "mask: time (%)", "0.143"): Difference("0.1420", _ROUNDING),
    ("B 1", "z (dB)", "3.1"): Difference("4.3", _SUBTRACTION),
    ("B 1", "I/N (dB)", "0.2"): Difference("2.28", _SUBTRACTION),
}


def checks() -> Iterator[Check]:
    """Yield a check for each printed value in the examples of Methodologies A, B and C."""
    for examples in (_example_a1, _example_a2, _example_a3, _example_a4, _examples_b, _examples_c):
        for example, values in examples():
            for quantity, (printed, computed) in values.items():
                for text, value in zip(printed.split(), np.ravel(computed), strict=True):
                    known = _DIFFERENCES.get((example, quantity, text))
                    yield Check(example, quantity, text, float(value), known)


def _derive(name: str, overrides: dict[str, Any] | None = None) -> tuple[Derived, Promise]:
    """Return the masks of the shipped study `s1323-<name>`, and the distributions behind them."""
    study = cast(AllowanceStudy, load_study(shipped_study(f"s1323-{name}"), overrides))
    derived = derive_masks(study)
    return derived, cast(Promise, derived.promise)


def _stepped(derived: Derived, promise: Promise, *printed: str) -> _Values:
    """Pair the `printed` values of a Methodology A example with the computed ones.

    They come in the order alpha_1, alpha_2, and the mask's I/N, I'/N and percentages of time. I'
    includes the long-term interference, and I does not.
    """
    (mask,) = derived.masks
    computed = {
        "alpha_1": promise.each.fractions[-1],
        "alpha_2": promise.each.densities[0],
        "mask: I/N": mask.total[1:] - mask.long_term,
        "mask: I'/N": mask.total,
        "mask: time (%)": 100 * mask.fractions,
    }
    return {name: (text, computed[name]) for name, text in zip(computed, printed, strict=True)}


def _tails(promise: Promise, densities: list[float], top: float, z: str, y: str) -> _Values:
    """Pair printed values of P(z >= edge) and P(y >= edge) with computed ones, in percent.

    y is the degradation from one interferer, which has the printed `densities` per dB and the mass
    `top` at the last edge. z is that plus the fade's. The arguments `z` and `y` hold the printed
    values, from the highest edge down.
    """
    edges_db, fade = promise.each.edges, promise.fade.distribution
    masses = np.append(np.diff(edges_db) * densities, top)
    values: _Values = {}
    for edge, printed in zip(edges_db[:0:-1], z.split(), strict=True):
        outage = fade.at_least(edge) + AddedOutage(fade, edge, edges_db, 1)(masses)[0]
        values[f"P(z >= {edge:g} dB) (%)"] = (printed, 100 * outage)
    for edge, printed in zip(edges_db[:0:-1], y.split(), strict=True):
        values[f"P(y >= {edge:g} dB) (%)"] = (printed, 100 * masses[edges_db >= edge].sum())
    return values


def _example_a1() -> Iterator[tuple[str, _Values]]:
    levels = ("0.41 0.78", "0.06 0.47 0.84")
    yield (
        "A 1, N = 1",
        _stepped(*_derive("a1"), "0.0004827", "0.0028325", *levels, "0.76 0.33 0.0483"),
    )
    two = _derive("a1-two-networks")
    yield "A 1, N = 2", _stepped(*two, "0.0002388", "0.00142239", *levels, "0.38 0.17 0.0238")


def _example_a2() -> Iterator[tuple[str, _Values]]:
    columns = [
        ([0.00038, 0.00038], 0.0005, "0.5 0.69", "0.05 0.088"),
        ([0.0032, 0.0032], 0.000484, "0.50 0.97", "0.0483 0.37"),
        ([0.004, 0.0036], 0.0004, "0.49 1.00", "0.04 0.40"),
        ([0.004, 0.0038], 0.0002, "0.47 1.00", "0.02 0.40"),
        ([0.006, 0.001], 0.0, "0.45 1.00", "0.00 0.40"),
    ]
    _, promise = _derive("a2")
    for number, column in enumerate(columns, start=1):
        yield f"A 2, column {number}", _tails(promise, *column)


def _example_a3() -> Iterator[tuple[str, _Values]]:
    columns = [
        ("0.00025", 0.00004, "0.04 0.09 0.20", "0.004 0.03 0.06"),
        ("0.00034", 0.00003, "0.04 0.10 0.21", "0.003 0.04 0.08"),
        ("0.00042", 0.00002, "0.04 0.11 0.23", "0.002 0.05 0.10"),
        ("0.00051", 0.00001, "0.04 0.12 0.26", "0.001 0.06 0.11"),
        ("0.00059", 0.0, "0.04 0.125 0.27", "0.000 0.065 0.13"),
    ]
    for number, (density, top, z, y) in enumerate(columns, start=1):
        derived, promise = _derive("a3", {"shape.top_percent": 100 * top})
        values = {
            name: (density, each) for name, each in zip("abc", promise.each.densities, strict=True)
        }
        yield f"A 3, column {number}", values | _tails(promise, [float(density)] * 3, top, z, y)
    yield "A 3", {"mask: I'/N": ("0.06 8.61 11.36 14.91", derived.masks[0].total)}


def _example_a4() -> Iterator[tuple[str, _Values]]:
    levels = ("38.8 49.1 62.1", "0.06 38.86 49.16 62.16")
    yield (
        "A 4, Ka-1",
        _stepped(*_derive("a4-ka1"), "0.00003", "0.00031", *levels, "0.56 0.065 0.034 0.003"),
    )
    levels = ("9 11.6 14.8", "0.06 9.06 11.66 14.86")
    yield (
        "A 4, Ka-2",
        _stepped(*_derive("a4-ka2"), "0.00003", "0.0007", *levels, "0.84 0.143 0.073 0.003"),
    )


def _examples_b() -> Iterator[tuple[str, _Values]]:
    for number, (z, level) in enumerate([("3.1", "0.2"), ("3", "0.0")], start=1):
        derived, promise = _derive(f"b{number}")
        (mask,) = derived.masks
        yield (
            f"B {number}",
            {
                "z (dB)": (z, promise.each.edges),
                "I/N (dB)": (level, to_db(mask.total - mask.long_term)),
                "time (%)": ("0.01", 100 * mask.fractions),
            },
        )


def _examples_c() -> Iterator[tuple[str, _Values]]:
    even = "0.29 0.41 0.58"
    printed = [
        (even, even),
        ("0.2 0.2 0.2", "0.31 0.43 0.62"),
        (even, even),
        ("0.00 0.00 0.00", "0.58 0.82 1.17"),
        (even,),
        ("0.32 0.44 0.58",),
    ]
    for number, links in enumerate(printed, start=1):
        derived, _ = _derive(f"c{number}")
        masks = zip(links, derived.masks, strict=True)
        yield f"C {number}", {f"{mask.link}: I/N": (text, mask.total) for text, mask in masks}
    yield "C 6", {"c": ("1.98 2.20 2.51", list(derived.exponents.values()))}
