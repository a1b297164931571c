"""How fast a run's stages go, and so how long they still need."""

import time

from mcsim.engine.budget import Clock


class Pace:
    """The speed of one stage, from its reports of progress.

    The first step may load or compile code, so it counts only until there is a second.
    """

    def __init__(self, now: float, done: int = 0, expected: int = 0) -> None:
        self.done, self.expected = done, expected
        # The time and the work done: at the start, after the first step, and after the latest.
        self._marks = [(now, done)]

    def note(self, now: float, done: int, expected: int) -> None:
        """Record that `done` of the `expected` units of work were finished by `now`."""
        if done > self.done:
            self._marks[2:] = []
            self._marks.append((now, done))
        self.done, self.expected = done, expected

    @property
    def is_known(self) -> bool:
        """Whether the speed rests on more than the first step."""
        return len(self._marks) > 2

    @property
    def measured_s(self) -> float:
        """How long the speed has been measured for, after the first step."""
        return self._marks[2][0] - self._marks[1][0] if self.is_known else 0.0

    @property
    def each_s(self) -> float:
        """The seconds for each unit of work, or 0 before any is done."""
        if len(self._marks) == 1:
            return 0.0
        (start, before), (end, after) = self._marks[-2:]
        return (end - start) / (after - before)

    @property
    def left_s(self) -> float:
        """The seconds that the rest of the expected work will take."""
        return max(self.expected - self.done, 0) * self.each_s


class Paces(dict[str, Pace]):
    """The pace of each stage, by name. Give it to `Workers` as their `progress`.

    A stage starts afresh if its count of work done goes down, as it does for the next case.
    """

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.clock = clock

    def __call__(self, stage: str, done: int, expected: int) -> None:
        if stage in self and done >= max(self[stage].done, 1):
            self[stage].note(self.clock(), done, expected)
        else:
            self[stage] = Pace(self.clock(), done, expected)

    @property
    def left_s(self) -> float:
        """The seconds that all the stages begun so far still need."""
        return sum(pace.left_s for pace in self.values())
