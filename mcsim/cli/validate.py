"""`mcsim validate`: compare computed values with those that the Recommendations print."""

import numpy as np

from mcsim.cli.terminal import print_blocks
from mcsim.report.blocks import Table
from mcsim.validation import bo1293, m1315, s1323, s1427, s1503, sa1160
from mcsim.validation.check import Check

_RECOMMENDATIONS = {
    "ITU-R S.1323 (1997)": s1323.checks,
    "ITU-R S.1427-1": s1427.checks,
    "ITU-R SA.1160-2": sa1160.checks,
    "ITU-R BO.1293-2": bo1293.checks,
    "ITU-R M.1315": m1315.checks,
    "ITU-R S.1503, second-hand: the official programs' runs": s1503.run_checks,
    "ITU-R S.1503, second-hand: alpha in document 4A/653": s1503.alpha_checks,
    "ITU-R S.1503, second-hand: the filed mask of STEAM-2B": s1503.cell_checks,
}
_HEADINGS = ("example", "quantity", "printed", "computed", "difference", "finding")
_PAGE_TOP = """\
# Validation

`mcsim validate` computes the Recommendations' worked examples again from the shipped studies,
and `mcsim validate --markdown` writes this page. A value agrees if the computed one, rounded or cut
short, reads as printed. Where they differ, a note says why, and the computed value must match one
that was worked out separately. [Allowance studies](../reference/allowance.md#the-texts-examples)
says what had to be restored.

S.1503 prints no example. Its figures here are quoted second-hand from other sources, which
[Limits on epfd and pfd](../reference/epfd-limits.md#outside-figures) describes."""


def print_validation(*, as_markdown: bool) -> bool:
    """Print a table of checks for each Recommendation, and return whether every check holds."""
    all_hold = True
    if as_markdown:
        print(_PAGE_TOP)
    for name, compute in _RECOMMENDATIONS.items():
        checks = list(compute())
        reasons = list(dict.fromkeys(each.known.reason for each in checks if each.known))
        rows = [_row(check, reasons) for check in checks]
        failed = sum(not check.holds for check in checks)
        differing = sum(check.holds and check.known is not None for check in checks)
        all_hold &= not failed
        if as_markdown:
            print(f"\n## {name}\n")
            for row in (_HEADINGS, ("---",) * len(_HEADINGS), *rows):
                print(f"| {' | '.join(row)} |")
            print()
        else:
            print_blocks(["", name, Table(_HEADINGS, rows, (0, 1, 5))])
        for number, why in enumerate(reasons, start=1):
            print(f"{number}. {why}")
        agreed = len(checks) - failed - differing
        print(f"\n{agreed} values agree, {differing} differ as noted, and {failed} fail.")
    return all_hold


def _row(check: Check, reasons: list[str]) -> tuple[str, ...]:
    """Return a check's cells. A known difference is cited by its number among `reasons`."""
    finding = f"note {reasons.index(check.known.reason) + 1}" if check.known else "agrees"
    if check.within is not None:
        finding += f" within {check.within:g}"
    # Two more decimals than are printed, which is few enough to be the same on any machine.
    decimals = len(check.printed.partition(".")[2]) + 2
    computed, difference = np.round([check.computed, check.difference], decimals) + 0.0
    return (
        check.example,
        check.quantity,
        check.printed,
        f"{computed:.{decimals}f}",
        f"{difference:+.{decimals}f}",
        finding if check.holds else "FAILS",
    )
