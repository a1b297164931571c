"""The example of Annex 3 of Recommendation ITU-R BO.1293-2."""

from collections.abc import Iterator

from mcsim.itu.bo1293.mask import Edges, limits, terms
from mcsim.validation.check import Check, each_of
from mcsim.validation.shipped import result_of

_RATE, _OFFSET = 27.5, 38.36
# For each step, the lobe's offset in MHz and level in dB. Then come the printed values: L1 to L9,
# U1 to U9, and C1 to C5 followed by the power.
_STEPS = [
    (
        (0.0, 0.0),
        "-8.937 8.937 8.937 8.937 8.937 8.937 8.937 8.937 8.937",
        "8.937 8.937 8.937 8.937 8.937 18.563 18.563 -8.937 -8.937",
        "0.825 0.000 0.000 0.088 0.000 0.913",
    ),
    (
        (_OFFSET, 0.0),
        "29.422 8.937 29.422 29.422 8.937 47.297 8.937 -18.563 47.297",
        "8.937 -29.422 18.563 18.563 -29.422 18.563 -19.797 -19.797 -8.937",
        "0.000 0.000 0.000 0.000 0.000 0.000",
    ),
    (
        (_OFFSET - _RATE, -17 - 12),
        "1.923 8.937 8.937 8.937 8.937 19.797 8.937 -1.923 19.797",
        "8.937 -1.923 18.563 18.563 -1.923 18.563 7.703 -8.937 -8.937",
        "0.605 0.000 0.000 0.000 0.000 0.0007618",
    ),
    (
        (_OFFSET - 2 * _RATE, -27.5 - 12),
        "-8.937 8.937 8.937 8.937 8.937 8.937 25.578 25.578 -7.703",
        "-7.703 18.563 -7.703 -7.703 18.563 1.922 18.563 -8.937 -8.937",
        "0.395 0.000 0.000 0.000 0.000 0.00004431",
    ),
]
_NAMES = [*(f"{end}{n}" for end in "LU" for n in range(1, 10)), "C1", "C2", "C3", "C4", "C5", "P"]


def checks() -> Iterator[Check]:
    """Yield checks of the limits, terms and power of steps 1 to 4, and of the result of step 5."""
    edges = Edges.of((_RATE, 0.35), (_RATE, 0.35))
    for step, ((df, gain_db), *printed) in enumerate(_STEPS, start=1):
        first, *ours = limits(df, edges)
        pairs = [
            first,
            *(p for both in zip(ours, limits(-df, edges)[1:], strict=True) for p in both),
        ]
        parts = terms(df, edges)
        computed = [*(pair[end] for end in (0, 1) for pair in pairs), *parts]
        computed.append(10 ** (gain_db / 10) * sum(parts))
        rows = zip(_NAMES, " ".join(printed).split(), computed, strict=True)
        yield from each_of(f"Step {step}", rows)
    advantage_db = result_of("bo1293-example").interferer_advantage_db[0]
    yield from each_of("Step 5", [("I (dB)", "-30.5", -advantage_db)])
