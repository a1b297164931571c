"""One printed value beside the same value computed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, SupportsFloat


class Difference(NamedTuple):
    """The value worked out apart from mcsim, and why the text has another."""

    corrected: str
    reason: str


@dataclass(frozen=True)
class Check:
    """`printed` is text, because its last digit says how closely it must be met."""

    example: str
    quantity: str
    printed: str
    computed: float
    known: Difference | None = None

    @property
    def difference(self) -> float:
        return self.computed - float(self.printed)

    @property
    def holds(self) -> bool:
        if self.known is None:
            return self._gives(self.printed)
        return self._gives(self.known.corrected) and not self._gives(self.printed)

    def _gives(self, text: str) -> bool:
        """Whether the computed value, rounded or cut short, reads as `text`."""
        digits_over = (self.computed - float(text)) / 10 ** int(Decimal(text).as_tuple().exponent)
        return bool(-0.500001 <= digits_over * (-1 if text[0] == "-" else 1) < 0.999999)


def each_of(
    example: str, rows: Iterable[tuple[str, str, SupportsFloat]], why: str = ""
) -> Iterator[Check]:
    """Rows are quantity, printed and computed. "a > b" is a print of a for b, because of `why`."""
    for quantity, text, computed in rows:
        printed, _, corrected = text.partition(" > ")
        known = Difference(corrected, why) if corrected else None
        yield Check(example, quantity, printed, float(computed), known)
