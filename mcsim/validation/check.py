"""One printed value beside the same value computed."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple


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
        return bool(-0.500001 <= digits_over < 0.999999)
