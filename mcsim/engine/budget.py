"""A run's allowance of time, and how its parts share it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

Clock = Callable[[], float]
"""Returns the seconds since some fixed moment."""


class OutOfTime(Exception):
    """Raised to abandon work that is of no use unless it is finished."""


@dataclass(frozen=True)
class Budget:
    """The time, on `clock`, by which some work should end. By default there is no limit.

    Work that can stop early with a rougher answer looks at `is_spent`, and adds its stage to
    `cuts`, which a budget has in common with its shares. Under a budget that `is_strict`, the
    workers raise `OutOfTime` instead.
    """

    ends_at: float = math.inf
    clock: Clock = time.monotonic
    is_strict: bool = False
    cuts: set[str] = field(default_factory=set, compare=False)

    @classmethod
    def of(cls, seconds: float | None, clock: Clock = time.monotonic) -> Self:
        """Return a budget that starts now. With None it has no limit."""
        return cls(math.inf if seconds is None else clock() + seconds, clock)

    @property
    def is_limited(self) -> bool:
        return self.ends_at < math.inf

    @property
    def left_s(self) -> float:
        return max(self.ends_at - self.clock(), 0.0)

    @property
    def is_spent(self) -> bool:
        return self.left_s == 0

    def share(self, fraction: float, *, kept_s: float = 0.0, is_strict: bool = False) -> Self:
        """Return a budget for a `fraction` of the time that is left once `kept_s` is set aside.

        What that work does not use stays for the work after it. So `share(1 / n)`, for each of the
        `n` cases still to run, divides the time fairly.
        """
        if not self.is_limited:
            return self
        ends_at = self.clock() + fraction * max(self.left_s - kept_s, 0.0)
        return replace(self, ends_at=ends_at, is_strict=is_strict)

    def check(self) -> None:
        """Raise `OutOfTime` if the budget is strict and spent."""
        if self.is_strict and self.is_spent:
            raise OutOfTime
