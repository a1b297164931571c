"""Find the least number of a remedy's steps at which a full run passes.

Rough runs scan the remedy's range from below. Where one does not fail, runs at the study's own
precision find two neighbouring steps of which only the upper passes, and a full run confirms that.
Nothing here depends on the time that a run takes, so a search can be repeated.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from mcsim.study.cures.reading import Reading
from mcsim.study.cures.remedies import POWER, Remedy
from mcsim.study.cures.trials import Trials

# A rough margin this near to zero is as good a guess as rough runs can give.
_NEAR_DB = 0.2
_Read = Callable[[int], Reading]


class Found(NamedTuple):
    """A cure's steps and its confirming run, or else the nearest that a remedy came to one."""

    steps: int
    reading: Reading
    is_cure: bool


class Search:
    """The search along one remedy."""

    def __init__(self, remedy: Remedy, trials: Trials, *, moves_all: bool) -> None:
        """`moves_all` says that every margin follows the remedy dB for dB."""
        self._remedy, self._trials, self._moves_all = remedy, trials, moves_all
        self._full: dict[int, Reading] = {}

    def run(self) -> Found:
        """Return the least cure that the scan meets, or the best margin if it meets none."""
        stops, needed = self._remedy.stops, -self._trials.present.low_db / self._remedy.step
        if self._moves_all and needed <= stops[-1]:
            guess = max(math.ceil(round(max(needed, 0), 6)), 1)
            cure = self._boundary(self._whole, guess, stops[-1])
        else:
            cure = self._scan()
        if cure is None:
            # Of margins that are equal to a tenth of a dB, the smallest change's is taken.
            best = max(stops, key=lambda stop: round(min(self._screen(stop).margin_db, 1e9), 1))
            if not (reading := self._full.get(best) or self._part(best)).passes:
                return Found(best, reading, is_cure=False)
            if (cure := self._confirmed(best, best)) is None:
                return Found(best, self._whole(best), is_cure=False)
        return Found(cure, self._whole(cure), is_cure=True)

    def _scan(self) -> int | None:
        below = 0
        for stop in self._remedy.stops:
            verdict = self._screen(stop).verdict
            # What is undecided at the least power, as in too short a run, is so at any.
            if verdict == "undecided" and self._remedy.name == POWER:
                verdict = "pass" if self._part(stop).passes else "fail"
            if verdict != "fail":
                guess = self._boundary(self._guessed, stop, stop, below, is_wide=True) or stop
                if cure := self._confirmed(guess, stop):
                    return cure
            below = stop
        return None

    def _confirmed(self, guess: int, top: int) -> int | None:
        """Return the least step near `guess`, up to `top`, at which a full run passes."""
        steps = self._boundary(self._part, guess, top)
        while steps and not (reading := self._whole(steps)).passes:
            read = self._part if self._trials.widen(reading) else self._whole
            steps = self._boundary(read, steps + 1, top, steps) if steps < top else None
        return steps and self._boundary(self._surely, steps, top)

    def _screen(self, steps: int) -> Reading:
        changes = self._remedy.changes(steps)
        is_power = self._remedy.name == POWER  # whose search draws lines through the margins
        return self._trials.rough(changes) if is_power else self._trials.screen(changes)

    def _guessed(self, steps: int) -> Reading:
        """Return a rough reading as it would be if its interval were as narrow as a full run's."""
        reading, present = self._screen(steps), self._trials.present
        width_db = present.margin_db - present.low_db
        low_db = reading.margin_db - (min(width_db, 1) if math.isfinite(width_db) else 0)
        return reading._replace(low_db=low_db, verdict="pass" if low_db >= 0 else "fail")

    def _part(self, steps: int) -> Reading:
        return self._trials.part(self._remedy.changes(steps))

    def _whole(self, steps: int) -> Reading:
        self._full[steps] = self._trials.whole(self._remedy.changes(steps))
        return self._full[steps]

    def _surely(self, steps: int) -> Reading:
        """Return a full run's reading, unless the worst spots alone are enough to fail."""
        if steps not in self._full and self._part(steps).verdict == "fail":
            return self._part(steps)
        return self._whole(steps)

    def _boundary(
        self, read: _Read, guess: int, top: int, floor: int = 0, *, is_wide: bool = False
    ) -> int | None:
        """Return a step that passes while the one below does not, or None if `top` does not pass.

        The search starts at `guess`, and knows that `floor` does not pass. If it `is_wide`, the
        guess is only an end of the range, and any step with a margin near zero will do for a power.
        """
        high: int | None = None
        low, steps, stride, is_power = floor, guess, 1, self._remedy.name == POWER
        margins = {0: self._trials.present.low_db}
        while True:
            width = high - low if high else math.inf
            reading = read(steps)
            margins[steps] = reading.low_db
            low, high = (low, steps) if reading.passes else (steps, high)
            if is_wide and is_power and abs(reading.low_db) < _NEAR_DB:
                return steps
            if high == low + 1 or low == top:
                return high
            if high and (low != floor or is_wide):
                is_slow = high - low > max(width / 2, 3)
                can_aim = low in margins and not is_slow
                steps = (can_aim and self._zero(margins, low, high)) or (low + high) // 2
            else:
                # Stride away from the guess. Only a power's margin is regular enough to aim at.
                aim = (is_power and stride > 1 and self._zero(margins, 0, steps)) or steps
                steps = min(aim, high - stride) if high else max(aim, low + stride)
            steps, stride = min(max(steps, low + 1), high - 1 if high else top), 2 * stride

    def _zero(self, margins: dict[int, float], one: int, other: int) -> int | None:
        """Return the first step past zero on the line through two margins, if that line rises.

        Powers add, so for a power the line is drawn through linear values.
        """
        step, y0, y1 = self._remedy.step, margins[one], margins[other]
        if not -1000 < y0 < y1 or (self._remedy.name != POWER and y1 == math.inf):
            return None
        if self._remedy.name != POWER:
            return math.ceil(one + (other - one) * y0 / (y0 - y1))
        x0, x1, y0, y1 = (10 ** (-each / 10) for each in (one * step, other * step, y0, y1))
        share = x0 + (x1 - x0) * (y0 - 1) / (y0 - y1) if y0 > y1 else 0
        return math.ceil(round(-10 * math.log10(share) / step, 6)) if share > 0 else None
